package wire

import (
	"fmt"
	"time"

	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
)

// Kinds gives the protocol's name for each kind of plugin.
var Kinds = map[string]kqav1.Kind{
	"encoder":   kqav1.Kind_KIND_ENCODER,
	"surrogate": kqav1.Kind_KIND_SURROGATE,
	"solver":    kqav1.Kind_KIND_SOLVER,
	"evaluator": kqav1.Kind_KIND_EVALUATOR,
}

// OptionTypes gives the protocol's name for each type of option.
var OptionTypes = map[string]kqav1.OptionType{
	"bool":            kqav1.OptionType_OPTION_TYPE_BOOL,
	"integer":         kqav1.OptionType_OPTION_TYPE_INTEGER,
	"number":          kqav1.OptionType_OPTION_TYPE_NUMBER,
	"string":          kqav1.OptionType_OPTION_TYPE_STRING,
	"duration":        kqav1.OptionType_OPTION_TYPE_DURATION,
	"list of strings": kqav1.OptionType_OPTION_TYPE_STRING_LIST,
	"map of strings":  kqav1.OptionType_OPTION_TYPE_STRING_MAP,
}

// EncodeOption converts the value of an option, and tells its type. A nil value gives a nil message.
func EncodeOption(value any) (*kqav1.OptionValue, kqav1.OptionType, error) {
	switch value := value.(type) {
	case nil:
		return nil, kqav1.OptionType_OPTION_TYPE_UNSPECIFIED, nil
	case bool:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_Boolean{Boolean: value}}, kqav1.OptionType_OPTION_TYPE_BOOL, nil
	case int64:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_Integer{Integer: value}}, kqav1.OptionType_OPTION_TYPE_INTEGER, nil
	case float64:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_Number{Number: value}}, kqav1.OptionType_OPTION_TYPE_NUMBER, nil
	case string:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_Text{Text: value}}, kqav1.OptionType_OPTION_TYPE_STRING, nil
	case time.Duration:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_Nanoseconds{Nanoseconds: int64(value)}}, kqav1.OptionType_OPTION_TYPE_DURATION, nil
	case []string:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_Texts{Texts: &kqav1.TextList{Values: value}}}, kqav1.OptionType_OPTION_TYPE_STRING_LIST, nil
	case map[string]string:
		return &kqav1.OptionValue{Kind: &kqav1.OptionValue_TextMap{TextMap: &kqav1.TextMap{Values: value}}}, kqav1.OptionType_OPTION_TYPE_STRING_MAP, nil
	default:
		return nil, 0, fmt.Errorf("no option holds a %T; whole numbers are int64", value)
	}
}

// DecodeOption inverts [EncodeOption].
func DecodeOption(message *kqav1.OptionValue) any {
	switch kind := message.GetKind().(type) {
	case *kqav1.OptionValue_Boolean:
		return kind.Boolean
	case *kqav1.OptionValue_Integer:
		return kind.Integer
	case *kqav1.OptionValue_Number:
		return kind.Number
	case *kqav1.OptionValue_Text:
		return kind.Text
	case *kqav1.OptionValue_Nanoseconds:
		return time.Duration(kind.Nanoseconds)
	case *kqav1.OptionValue_Texts:
		return kind.Texts.GetValues()
	case *kqav1.OptionValue_TextMap:
		return kind.TextMap.GetValues()
	default:
		return nil
	}
}

// EncodeValue converts the value of a variable.
func EncodeValue(value any) (*kqav1.Value, error) {
	switch value := value.(type) {
	case float64:
		return &kqav1.Value{Kind: &kqav1.Value_Number{Number: value}}, nil
	case int64:
		return &kqav1.Value{Kind: &kqav1.Value_Integer{Integer: value}}, nil
	case string:
		return &kqav1.Value{Kind: &kqav1.Value_Text{Text: value}}, nil
	case bool:
		return &kqav1.Value{Kind: &kqav1.Value_Boolean{Boolean: value}}, nil
	case []float64:
		return &kqav1.Value{Kind: &kqav1.Value_Numbers{Numbers: &kqav1.NumberList{Values: value}}}, nil
	case []int64:
		return &kqav1.Value{Kind: &kqav1.Value_Integers{Integers: &kqav1.IntegerList{Values: value}}}, nil
	case []any:
		values, err := TryMap(value, EncodeValue)
		return &kqav1.Value{Kind: &kqav1.Value_List{List: &kqav1.ValueList{Values: values}}}, err
	default:
		return nil, fmt.Errorf("no variable holds a %T", value)
	}
}

// DecodeValue inverts [EncodeValue].
func DecodeValue(message *kqav1.Value) any {
	switch kind := message.GetKind().(type) {
	case *kqav1.Value_Number:
		return kind.Number
	case *kqav1.Value_Integer:
		return kind.Integer
	case *kqav1.Value_Text:
		return kind.Text
	case *kqav1.Value_Boolean:
		return kind.Boolean
	case *kqav1.Value_Numbers:
		return kind.Numbers.GetValues()
	case *kqav1.Value_Integers:
		return kind.Integers.GetValues()
	case *kqav1.Value_List:
		return Map(kind.List.GetValues(), DecodeValue)
	default:
		return nil
	}
}
