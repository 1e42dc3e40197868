#include "formats/reading.h"

#define SWITCH "p q | a b | 1 0, - 0"
#define NAMES "\"states\": [\"p\", \"q\"], \"letters\": [\"a\", \"b\"], "

Test(json, tables_maps_and_lists) {
    EXPECT_EXAMPLES(
        {"{" NAMES "\"targets\": [[1, 0], [null, 0]]}", SWITCH},
        {"{" NAMES "\"transitions\": [[\"q\", \"p\"], [-1, \"p\"]]}", SWITCH},
        {"{\"transitions\": {\"p\": {\"a\": \"q\", \"b\": [\"p\"]}, \"q\": {\"b\": \"p\"}}}",
         SWITCH},
        {"{" NAMES
         "\"transitions\": [[\"q\",\"b\",\"p\"],[\"p\",\"a\",\"q\"],[\"p\",\"b\",\"p\"]]}",
         SWITCH},
        {"{\"edges\": [{\"source\": 1, \"dest\": 0, \"trigger\": \"a\"}]}", "0 1 | a | -, 0"},
        {"{\"states\": 2, \"letters\": 3, \"transitions\": [[0, 1, 1], [1, 0, 0]]}",
         "0 1 1, 1 0 0"},
        {"{\"targets\": [[0]]}\n{\"targets\": [[null]]}\n", "0; -"},
        {"[{\"targets\": [[0]]}, {\"targets\": [[null]]}]", "0; -"});
}

Test(json, bad_objects_are_named) {
    EXPECT_EXAMPLES(
        {"{\"transitions\": {\"p\": {\"a\": [\"p\", \"q\"]}}}",
         "!1: *nondeterministic: state \"p\" on letter \"a\"*"},
        {"{\"transitions\": {\"p\": {\"\": \"p\"}}}", "!1: state \"p\" *empty word*"},
        {"{" NAMES "\"transitions\": [[\"p\", \"a\", \"r\"]]}", "!1: the state \"r\" is not*"},
        {"{" NAMES "\"transitions\": [[\"p\", \"c\", \"p\"]]}", "!1: the letter \"c\" is not*"},
        {"{" NAMES "\"targets\": [[0, 2], [0, 0]]}", "!1: *state \"p\" on letter \"b\"*0 to 1"},
        {"{" NAMES "\"targets\": [[0, 0.5], [0, 0]]}", "!1: *state \"p\" on letter \"b\"*"},
        {"{" NAMES "\"targets\": [[0, 0], [0]]}", "!1: the row of state \"q\"*"},
        {"{\"states\": [\"p\", \"p\"], \"targets\": []}", "!1: *listed twice"},
        {"{\"states\": 1e9, \"targets\": []}", "!1: *past the limit*"},
        {"{\"states\": [\"a\\u0000\"], \"targets\": [[0]]}", "!1: a name cannot hold*"},
        {"{\"stack_symbols\": [], \"transitions\": {}}", "!1: *pushdown*"},
        {"{\"schema\": 2}", "!1: schema 2 is unknown*"},
        {"{}", "!1: *not a format that Synchro reads*"},
        {"{\n\"targets\": [[0]\n0]}", "!3: JSON syntax error*"},
        {"{\"targets\": [", "!1: *cut off"},
        {"[{\"targets\": [[0]]},\n", "0; !2: the JSON list is cut off*"});
}

Test(json, the_order_of_a_triple) {
    EXPECT_EXAMPLES(
        {"{\"transitions\": [[\"a\",\"p\",\"q\"],[\"b\",\"p\",\"p\"],[\"b\",\"q\",\"p\"]]}",
         SWITCH},
        {"[[\"p\",\"q\",\"a\"],[\"p\",\"p\",\"b\"],[\"q\",\"p\",\"b\"]]", SWITCH},
        {"{" NAMES "\"transitions\": [[\"a\",\"p\",\"q\"],[\"b\",\"*\",\"p\"]]}", SWITCH},
        {"[[\"p\",\"a\",\"q\",\"x\"],[\"p\",\"b\",\"p\",\"y\"],[\"q\",\"b\",\"p\",\"x\"]]", SWITCH},
        {"{\"edges\": [[0,0,1],[0,1,0],[1,0,1],[1,1,1]]}", "0 1 | 0 1 | 1 0, 1 1"},
        {"{\"transitions\": [[0,0,1],[0,1,0],[1,0,1],[1,1,1]]}", "!1: *ambiguous*"});
}

Test(json, maps_by_state_or_by_letter) {
    EXPECT_EXAMPLES(
        {"{\"transitions\": {\"a\": {\"p\": \"q\"}, \"b\": {\"p\": \"p\", \"q\": \"p\"}}}", SWITCH},
        {"{\"p\": {\"a\": \"q\", \"b\": \"p\"}, \"q\": {\"b\": \"p\"}}", SWITCH},
        {"{\"delta\": {\"0\": {\"0\": 1, \"1\": 2, \"2\": 0}, \"1\": {\"0\": 0, \"1\": 1, \"2\": "
         "0}}}",
         "0 1 2 | 0 1 | 1 0, 2 1, 0 0"},
        {"{\"a\": [1, null], \"b\": [0, 0]}", "0 1 | a b | 1 0, - 0"},
        {"{" NAMES "\"delta\": {\"p\": [\"q\", \"p\"], \"q\": [null, \"p\"]}}", SWITCH},
        {"{\"delta\": {\"p,a\": \"q\", \"p,b\": \"p\", \"('q', 'b')\": \"p\"}}", SWITCH});
}

Test(json, edges_as_other_tools_write_them) {
    EXPECT_EXAMPLES(
        {"[{\"name\":\"a\",\"from\":\"p\",\"to\":\"q\"}, "
         "{\"name\":\"b\",\"from\":\"*\",\"to\":\"p\"}]",
         SWITCH},
        {"{\"transitions\": [{\"trigger\":\"a\",\"source\":[\"p\",\"q\"],\"dest\":\"q\"},"
         "{\"trigger\":\"b\",\"source\":\"p\",\"dest\":\"=\"},"
         "{\"trigger\":\"b\",\"source\":\"q\",\"dest\":null}]}",
         "p q | a b | 1 0, 1 1"},
        {"{\"nodes\": [{\"id\":0},{\"id\":1}], \"links\": "
         "[{\"source\":0,\"target\":0,\"key\":\"a\"}]}",
         "0 1 | a | 0, -"},
        {"[{\"state\":\"p\",\"a\":\"q\",\"b\":\"p\"}, {\"state\":\"q\",\"a\":null,\"b\":\"p\"}]",
         SWITCH},
        {"{\"columns\":[\"a\",\"b\"],\"index\":[\"p\",\"q\"],\"data\":[[\"q\",\"p\"],[null,\"p\"]]"
         "}",
         SWITCH});
}

Test(json, other_formats_are_named) {
    EXPECT_EXAMPLES(
        {"{\"states\": {\"p\": {\"on\": {\"a\": \"p\"}}}}", "!1: *XState*not a format*write its*"},
        {"{\"name\": \"x\", \"version\": 3}", "!1: *not a format*"},
        {"{\"states\": [{\"name\": \"p\", \"children\": [\"q\"]}], \"transitions\": []}",
         "!1: *nested*"},
        {"{\"transitions\": {\"p\": {\"a\\u00zz\": \"p\"}}}", "!1: *four hexadecimal digits"});
}

Test(json, partial_machines_with_numbers_for_all_names) {
    EXPECT_EXAMPLES(
        {"{\"edges\": [[0,1,2], [1,1,1], [0,2,3], [0,3,4], [1,3,3], [0,4,1], [1,4,1]]}",
         "1 2 3 4 | 0 1 | 1 0, 2 -, 3 2, 0 0"},
        {"{\"0\": {\"0\": 1, \"1\": 2, \"2\": 3, \"3\": 0}, \"1\": {\"0\": 0, \"3\": 0}}",
         "0 1 2 3 | 0 1 | 1 0, 2 -, 3 -, 0 0"});
}
