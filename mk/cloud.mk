SETUP += $(TOOLS)/cloud/installed

# The list is complete but for dwave-system's samplers, which the tests do not import.
$(TOOLS)/cloud/installed: mk/cloud-packages.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-deps --no-compile --requirement $<
	touch $@
