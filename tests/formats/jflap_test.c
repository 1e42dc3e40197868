#include "formats/reading.h"

#define JFLAP(type, body)                                                                          \
    "<?xml version=\"1.0\"?><!--saved--><structure>&#13;\n<type>" type "</type><automaton>\n"      \
    "<state id=\"4\" name=\"p\"><initial/><output>1</output></state><state id=\"2\"/>\n" body      \
    "</automaton></structure>\n"
#define MOVE(from, read, to)                                                                       \
    "<transition><from>" #from "</from><to> " #to " </to>" read "</transition>\n"
#define READ(text) "<read>" text "</read>"

Test(jflap, finite_machines) {
    EXPECT_EXAMPLES({JFLAP("fa", MOVE(4, READ("&lt;"), 2)), "p q2 | < | 1, -"},
                    {JFLAP("mealy", MOVE(2, READ("coin") "<transout/>", 4)), "p q2 | coin | -, 0"},
                    {JFLAP("moore", MOVE(4, READ("1, 0"), 7) "<state id='7' name='r'/>"),
                     "p q2 r | 0 1 | 2 2, - -, - -"},
                    {JFLAP("fa", MOVE(4, READ("[1-2]"), 4) "<state id='7' name='p'/>"),
                     "4 2 7 | 1 2 | 0 0, - -, - -"},
                    {JFLAP("fa", MOVE(4, READ("a"), 2))
                         JFLAP("fa", MOVE(4, READ("b"), 4)) "<!-- end -->",
                     "p q2 | a | 1, -; p q2 | b | 0, -"});
}

Test(jflap, other_machines_are_named) {
    EXPECT_EXAMPLES(
        {JFLAP("pda", ""), "!2: *a pushdown automaton*"}, {JFLAP("turing", ""), "!2: *Turing*"},
        {JFLAP("fa", MOVE(4, "<read/>", 2)), "!4: state \"p\" goes to \"q2\" on the empty word*"},
        {JFLAP("fa", MOVE(4, READ("a"), 2) MOVE(4, READ("a"), 4)),
         "!5: *nondeterministic: state \"p\" on letter \"a\"*(line 4)*"},
        {JFLAP("fa", MOVE(4, READ("a"), 2) MOVE(2, READ("aa"), 4)), "!5: *a word of several*"},
        {JFLAP("fa", MOVE(4, READ("a"), 9)), "!4: <to> *\"9\", but no state has that id"},
        {"<structure><type>fa</type>\n<state", "!2: the XML is broken or cut off*"},
        {"<machine></machine>", "!1: this XML is not JFLAP's*"});
}

Test(jflap, entities_cannot_be_declared) {
    EXPECT_EXAMPLES({"<!DOCTYPE structure [<!ENTITY x SYSTEM \"valve.txt\">]>"
                     "<structure><type>&x;</type></structure>",
                     "!1: a DOCTYPE*"});
}

#define JFLAP8(type, moves)                                                                        \
    "<structure type='editor_panel'><structure type='transition_graph'>\n"                         \
    "<structure mode='Default mode' type='" type "'><structure type='transition_set'>\n" moves     \
    "</structure><structure type='start_state'><state>" STATE(                                     \
        q, 2) "</state></structure>"                                                               \
              "<structure type='output_set'><output_func><state>" STATE(                           \
                  q, 2) "</state><input>z</input>"                                                 \
                        "</output_func></structure><structure type='state_set'><state>" STATE(     \
                            p, 4) "</state>"                                                       \
                                  "<state>" STATE(                                                 \
                                      q, 2) "</state></structure></structure>"                     \
                                            "<state_point_map><state_point><state>4</state></"     \
                                            "state_point></state_point_map>"                       \
                                            "<control_point_map><control_point><from>4</"          \
                                            "from><to>2</to></control_point>"                      \
                                            "</control_point_map></structure></structure>\n"
#define STATE(name, id) "<name>" #name "</name><id>" #id "</id>"
#define MOVE8(from, input, to)                                                                     \
    "<fsa_trans>" input "<from>" STATE(x, from) "</from><to>" STATE(y, to) "</to></fsa_trans>\n"

Test(jflap, version_8) {
    EXPECT_EXAMPLES(
        {JFLAP8("fsa", MOVE8(4, "<input>a</input>", 2)), "p q | a | 1, -"},
        {JFLAP8("mealy_machine", MOVE8(2, "<input>a</input>", 4))
             JFLAP8("moore_machine", MOVE8(2, "<input>b</input>", 2)),
         "p q | a | -, 0; p q | b | -, 1"},
        {JFLAP8("fsa", MOVE8(4, "<input/>", 2)), "!3: *empty word*"},
        {JFLAP8("fsa", MOVE8(4, "<input>a</input>", 7)), "!3: <to> *\"7\"*"},
        {JFLAP8("fsa", MOVE8(4, "<input>on off</input>", 2)), "!3: *a word of several*"},
        {JFLAP8("pda", ""), "!2: *a pushdown automaton*"},
        {"<structure type='regex'/>", "!1: *a regular expression*"});
}
