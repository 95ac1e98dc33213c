# The acts of acts.py that a command shares: acts.sh TRIAL ACT X0 X1
echo "acting $2"
case $2 in
hang)
	sleep 300 &
	printf '%s %s' $$ $! >hanging
	wait
	;;
wait)
	printf %s $$ >"started-$1"
	until [ -e go-on ]; do sleep 0.2; done
	;;
esac
echo "{\"value\": $(($3 + $4)), \"has_token\": $((${#KQA_TOKEN} > 0))}"
