#include "formats/reading.h"

#define NAMED(name) "!*: this looks like " name "*not a format that Synchro reads: *"
#define UNKNOWN "!1: *not a format that Synchro reads: write its transitions as CSV*"

Test(detect, common_formats_that_are_not_ours_are_named) {
    EXPECT_EXAMPLES(
        {"---\ntitle: x\n---\nstateDiagram-v2\n  p --> q: a, b, c\n", NAMED("Mermaid")},
        {"graph LR\n  p -->|a| q{x}\n", NAMED("Mermaid")},
        {"@startuml\np --> q : a\n@enduml\n", NAMED("PlantUML")},
        {"HOA: v1\nStates: 1\n--BODY--\n", NAMED("HOA")}, {"@NFA-explicit\np a q\n", NAMED("Mata")},
        {"@DFA 1\n0 a 1\n", NAMED("FAdo")}, {"[0]\na,[0]->[1]\n", NAMED("BA")},
        {"state(0..1).\ndelta(0,a,1).\n", NAMED("a list of Prolog")},
        {"dfa {a,b} {\n p { a -> p }\n}\n", NAMED("TAF")},
        {"graph [\n node [ id 0 ]\n]\n", NAMED("GML")},
        {"transitions:\n  - [a, p, q]\n", NAMED("YAML")},
        {"{\n  p: {a: 'p'},\n}", NAMED("a literal of JavaScript")},
        {"[[transitions]]\nfrom = 1\n", NAMED("TOML")},
        {"{'p': {'a': 'p'}}", NAMED("a Python literal")},
        {"```json\n{\"targets\": [[0]]}\n```\n", NAMED("Markdown")},
        {"<?xml version='1.0'?>\n<sc:scxml/>", NAMED("SCXML")}, {"<graphml/>", NAMED("GraphML")});
}

Test(detect, other_displays_of_gap_are_named) {
    EXPECT_EXAMPLES({"   |  1  2\n-----------\n a |  2  1\nInitial state:   [ 1 ]\n", NAMED("GAP")},
                    {"< deterministic automaton on 2 letters with 3 states >", NAMED("GAP")},
                    {"[ Transformation( [ 2, 1 ] ), Transformation( [ 1, 1 ] ) ]", NAMED("GAP")});
}

Test(detect, a_delimiter_alone_makes_no_sheet) {
    EXPECT_EXAMPLES({"(p, a) = q\n(q, a) = p\n", UNKNOWN}, {"p, a -> q\nq, a -> p\n", UNKNOWN},
                    {"p -a-> q;\nq -a-> p;\n", UNKNOWN},
                    {"machine m\n\tstate p\n\tstate q\n", UNKNOWN},
                    {"states: p, q\nstart: p\np a: q\nq a: p\n", UNKNOWN},
                    {"p -> q : a, b, c\nq -> p : a, b, c\n", UNKNOWN},
                    {"#states\np\nq\n#moves\np:a>q\nq:a>p,q\n", "!2: *not a format*"},
                    {"2\n\np\t1\t2\na\tq\tc\to\nb\tp\tc\to\n", "!*not a format*"},
                    {"[machine]\nstart = p\n", UNKNOWN});
}

Test(detect, a_sheet_is_not_taken_for_another_format) {
    EXPECT_EXAMPLES({"state,a,b\nimport x,import x,import x\n", "import x | a b | 0 0"},
                    {"Title\nand more\n\nstate;a\np;p\n", "p | a | 0"},
                    {"\ta\np\tq\nq\t\n", "p q | a | 1, -"},
                    {"\t1\t2\n1\t2\t1\n2\t1\t1\n", "1 2 | 1 2 | 1 0, 0 0"},
                    {"\t0\t1\tr\n0\t1\t0\t0\n1\t1\t\t\n", "0 1 | 0 1 r | 1 0 0, 1 - -"},
                    {"state  a  b\np  q  p\nq  q  q\n", "p q | a b | 1 0, 1 1"},
                    {"   1  2\np  q  p\nq  q  q\n", "p q | 1 2 | 1 0, 1 1"},
                    {"   0  1\np  q  p\nq  q  q\n", "p q | 0 1 | 1 0, 1 1"},
                    {"+---+---+\n| s | a |\n+---+---+\n| p | p |\n+---+---+\n", "p | a | 0"},
                    {"state,a\np,q\nq,\nr,\n", "p q r | a | 1, -, -"},
                    {"graph,a,b\n{p},{p},{p}\n", "*p* | a b | 0 0"});
}
