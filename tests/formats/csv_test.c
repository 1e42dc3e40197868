#include "formats/reading.h"

#define SWITCH "p q | a b | 1 0, - 0"

Test(csv, transition_tables) {
    EXPECT_EXAMPLES({"state,a,b\np,q,p\nq,,p\n", SWITCH}, {";a;b\np;q;p\nq;-;p", SWITCH},
                    {"\ta\tb\n->p\tq/1\tp/0\n*q\t-/-\tp / 1\n", SWITCH},
                    {"sep=|\n\"\u03b4\"|\"a\"|\"b\"\n\u2192 p|{q}|{p}\nq|\u2205|p\n", SWITCH},
                    {"My switch,,,,\n,,,,\n,,a,b,\n,p,q,p,\n,,,,\n,q,,p,\n\n,Draft,,,\n", SWITCH},
                    {"# note, one\nstate, a, b, output\np, q, p, 1\nq, , p, 0\n", SWITCH},
                    {"#,a,b,State,Remarks\n1,q,p,p,fine\n2,,p,q,\n", SWITCH},
                    {"| state | a | b |\n|---|:-:|--|\n| p | q | p |\n| q | - | p |\n", SWITCH},
                    {"input,p,q\na,q,\nb,p,p\n", SWITCH},
                    {"state,0,1\n0,1.0,0\n1,,0\n", "0 1 | 0 1 | 1 0, - 0"},
                    {",\"x,\"\"y\"\"\"\n\"p,1\",\"p,1\"\n", "p,1 | x,\"y\" | 0"},
                    {"state,a\np,sink\n\nsink,\n", "p sink | a | 1, -"});
}

Test(csv, lists_of_edges) {
    EXPECT_EXAMPLES({"from,input,to\np,a,q\np,b,p\nq,b,p\n", SWITCH},
                    {"Title\n#;Next State;Event;Current_State\n1;q;a;p\n2;p;b;\n3;p;b;q\n", SWITCH},
                    {"Source,Target,Label\np,q,a/1\np,p,b/0\nq,,a\nq,p,b/0\n", SWITCH},
                    {"p,a,q\np,b,p\nq,b,p\n", SWITCH}, {"p,q,a\np,p,b\nq,p,b\n", SWITCH},
                    {"Von;Eingabe;Nach\np;a;q\np;b;p\nq;b;p\n", SWITCH},
                    {"from,input,to\n0,down,-1\n-1,up,0\n", "0 -1 | down up | 1 -, - 0"},
                    {"from,input,to\n>5,a,5\n5,b,>5\n", ">5 5 | a b | 1 -, - 0"},
                    {"0\ta\t1\n1\ta\t0\n1\tb\t1\n", "0 1 | a b | 1 -, 0 1"},
                    {"from,input,to\np,a,P\np,A,p\np,go,p\np,GO,p\nP,go,p\n",
                     "p P | a A go GO | 1 0 0 0, - - 0 -"},
                    {"from,input,to\np,\"a, b\",p\n", "p | a b | 0 0"});
}

Test(csv, bad_and_ambiguous_sheets_are_named) {
    EXPECT_EXAMPLES(
        {"state,a,b\np,q,p\nq,p", "!3: the row is cut off*"},
        {"state,a,b\np,q,p\nq,r,p\n", "!3: state \"q\" on letter \"a\" *\"r\"*no row*"},
        {"state,a\np,\"{p, q}\"\nq,p\n", "!2: *nondeterministic: state \"p\"*"},
        {"state,a,\u03b5\np,q,\nq,p,p\n", "!3: state \"q\" *empty word*"},
        {"state,a,a\np,p,p\n", "!1: the letter \"a\" is listed twice*"},
        {"q0,q1,q2\nq1,q2,q1\nq2,q1,q1\n", "!1: *start the table with a header*"},
        {"idle,run,idle\nrun,stop,run\nstop,stop,run\n", "!1: *start the table with a header*"},
        {"state,listen,accept\n0,1,0\n1,2,0\n2,2,0\n", "!1: the column \"accept\" is ambiguous*"},
        {"0,0,1\n0,1,0\n1,0,0\n1,1,1\n", "!1: *ambiguous*from,input,to"},
        {"from,input,to\np,go,q\nq,go,r\nr,Go.,p\n", "!4: the letter \"Go.\" *slip for \"go\"*"},
        {"from,input,to\n\u00e9t\u00e9,a,e\u0301te\u0301\n", "!2: the state *slip*"},
        {"from,input,to\np,,q\n", "!2: *empty word*"},
        {"from,input,to\np,a,q\np,a,p\n", "!3: *nondeterministic*(line 2)*"},
        {"state,a\n\"p,p\n", "!2: the quote *never closed"});
}

#define ROTOR "| 1 0, 2 1, 0 0"

Test(csv, tables_without_names_of_states) {
    EXPECT_EXAMPLES({"a,b\n1,0\n2,1\n0,0\n", "0 1 2 | a b " ROTOR},
                    {"a,b\n,0\n2.0,1\n0.0,0\n", "0 1 2 | a b | - 0, 2 1, 0 0"},
                    {"x1;x2\n2;1\n3;2\n1;1\n", "1 2 3 | x1 x2 " ROTOR},
                    {"left,right\n0,1\n1,2\n0,0\n", "0 1 2 | left right | 0 1, 1 2, 0 0"},
                    {"Title\nletter a:\t1\t2\t0\t\nletter b:\t0\t1\t0\t\n", "0 1 2 | a b " ROTOR},
                    {"Zustand,a,b\n1,0,1\n0,0,1\n", "1 0 | a b | 1 0, 1 0"},
                    {"left,right\n1,0\n2,1\n0,0\n", "!1: \"left\" is ambiguous*"},
                    {"a,b\n1,1\n2,1\n2,2\n", "!1: *from 0 or from 1*"},
                    {"a,b\nq1,q0\nq2,q1\nq0,q0\n", "!1: the column \"a\" is ambiguous*"});
}

Test(csv, outputs_are_no_letters) {
    EXPECT_EXAMPLES(
        {"State,x=0,x=1,Z\n0,1,0,0\n1,2,1,0\n2,0,0,1\n", "0 1 2 | x=0 x=1 " ROTOR},
        {"q,0,1,y\n0,1,0,0\n1,2,1,0\n2,0,0,1\n", "0 1 2 | 0 1 " ROTOR},
        {"state,LED,x=0,x=1\n0,0,1,0\n1,0,2,1\n2,1,0,0\n", "0 1 2 | x=0 x=1 " ROTOR},
        {"state,0,1,LED\n0,1,0,0\n1,2,1,0\n2,0,0,1\n", "!1: the column \"LED\" is ambiguous*"},
        {"state,x,y\n0,1,0\n1,2,1\n2,0,0\n", "0 1 2 | x y " ROTOR},
        {"state,a,b,Z\n0,1,0,0\n1,2,1,0\n2,0,0,1\n", "!1: the column \"Z\" is ambiguous*"},
        {"state,a,b,lamp\nA,B,A,0\nB,C,B,1\nC,A,A,1\n", "A B C | a b " ROTOR},
        {"PS,0,1\nA,\"B,0\",\"A,0\"\nB,\"C,0\",\"B,1\"\nC,\"A,1\",\"A,0\"\n", "A B C | 0 1 " ROTOR},
        {"PS;a;b\n0;(1, 0);(0, 0)\n1;(2, 0);(1, 1)\n2;(0, 1);(0, 0)\n", "0 1 2 | a b " ROTOR},
        {"state,a,b\nA/0,B,A\nB/0,C,B\nC/1,A,A\n", "A B C | a b " ROTOR},
        {"state,a\np,\"p,q\"\nq,\"p,q\"\n", "!2: *nondeterministic*"});
}

Test(csv, headers_of_two_rows) {
    EXPECT_EXAMPLES(
        {"Present state,Next state,,Output,\n,x=0,x=1,x=0,x=1\nA,B,A,0,0\nB,C,B,0,1\nC,A,A,1,0\n",
         "A B C | x=0 x=1 " ROTOR},
        {"PS,NS,,Output\n,a,b,\n0,1,0,0\n1,2,1,0\n2,0,0,1\n", "0 1 2 | a b " ROTOR},
        {",next,next,out,out\n,a,b,a,b\nstate,,,,\n0,1,0,0,1\n1,2,1,0,1\n2,0,0,1,1\n",
         "0 1 2 | a b " ROTOR});
}

Test(csv, several_columns_of_inputs) {
    EXPECT_EXAMPLES(
        {"state,x1,x2,next state,z\nA,0,-,A,0\nA,1,-,B,0\nB,-,0,B,1\nB,-,1,A,1\n",
         "A B | 00 01 10 11 | 0 0 1 1, 1 0 1 0"},
        {"State,Inputs,,Next\n,x,y,\nA,0,0,B\nA,0,1,A\nB,0,0,A\n", "A B | 00 01 | 1 0, 0 -"},
        {"next,y,x,state\nB,0,0,A\nA,1,0,A\nA,0,0,B\n", "A B | 00 10 | 1 0, 0 -"},
        {"state,x,y,next\nA,0,0,A\nA,,1,A\n", "!3: the input in column 2 is missing*"},
        {"state,next,back\np,q,p\nq,,p\n", "p q | next back | 1 0, - 0"},
        {"a,p,q\nb,p,p\nb,q,p\n", SWITCH});
}

Test(csv, marks_and_markdown) {
    EXPECT_EXAMPLES(
        {",,a,b\n->,p,q,p\n*,q,,p\n", SWITCH}, {"kind,,a,b\nstart,p,q,p\n,q,,p\n", SWITCH},
        {"state,a,b,\np,q,p,\nq,,p,*\n", SWITCH},
        {"| | **a** | `b` |\n|-|-|-|\n| \u2192 **p** | q | $p$ |\n| **\\*q** | - | p |\n", SWITCH});
}

Test(csv, cells_that_only_spaces_part) {
    static const char *const texts[] = {
        "state  a  b\np  q  p\nq  -  p\n", "     a  b\n-> p  q  p\n * q  -  p\n",
        "  | a b\n--+----\np | q p\nq | - p\n", "Present state  a  b\np  q,0  p,1\nq  -  p,0\n",
        "from input to\np a q\np b p\nq b p\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect_bytes(span_of(texts[i]), NULL, SWITCH);
    expect_bytes(span_of("state a b\np q p\n: q p\n"), NULL, "!2: *has no row*");
}

Test(csv, small_tables_that_only_spaces_part) {
    EXPECT_EXAMPLES({"state a b\np q,0 p,1\nq p,0 q,1\n", "p q | a b | 1 0, 0 1"},
                    {"PS  a     b\np   q, 0  p, 1\nq   -     p, 0\n", SWITCH},
                    {"state a b\np p -\nq q q\nr r r\n", "p q r | a b | 0 -, 1 1, 2 2"},
                    {"   0  1\n0  1  0\n1  2  1\n2  0  0\n", "0 1 2 | 0 1 " ROTOR},
                    {"0 1 state\n1 0 0\n2 1 1\n0 0 2\n", "0 1 2 | 0 1 " ROTOR},
                    {"1 a 2\n1 b 1\n2 b 1\n", "1 2 | a b | 1 0, - 0"});
}

Test(csv, a_letter_is_never_taken_for_the_states) {
    EXPECT_EXAMPLES({"coin,push\nopen,shut\nshut,shut\n", "!1: the column \"coin\" is ambiguous*"},
                    {"a,b\nidle,run\nrun,run\n", "!1: the column \"a\" is ambiguous*"},
                    {"coin,q,p\npush,p,p\n", "!1: the row \"coin\" is ambiguous*"},
                    {"0: 1 2\n1: 1 1\n2: 2 1\n", "!1: the row \"0:\" is ambiguous*"},
                    {"coin,push\n,0\n2,1\n0,0\n", "0 1 2 | coin push | - 0, 2 1, 0 0"},
                    {"left,right,up\n1,2,0\n1,0,2\n1,1,1\n", "0 1 2 | left right up | *"},
                    {"mode,coin,push\nshut,open,shut\nopen,,shut\n", "shut open | coin push | *"},
                    {"Gate,coin,push\nshut,open,shut\nopen,,shut\n", "shut open | coin push | *"},
                    {"gate,coin,push\n*shut,open,shut\nopen,,shut\n", "shut open | coin push | *"},
                    {"gate,coin,push\nq0,q1,q0\nq1,,q0\n", "q0 q1 | coin push | *"});
}

Test(csv, units_and_sums_are_no_states) {
    EXPECT_EXAMPLES(
        {"State,x=0,x=1,Z\n-,-,-,-\n0,1,0,0\n1,2,1,0\n2,0,0,1\n", "0 1 2 | x=0 x=1 " ROTOR},
        {"a,b\n-,-\n1,0\n2,1\n0,0\n", "!2: the row of dashes is ambiguous*"},
        {"a,b\n-,-\n2,0\n0,1\n", "0 1 2 | a b | - -, 2 0, 0 1"},
        {"from,input,to\np,0,q\nq,1,p\nTotal,1,\n", "!4: the row \"Total\" *sums*"},
        {"state,a\n1,total\ntotal,1\n", "1 total | a | 1, 0"});
}

Test(csv, bits_among_numbered_states) {
    EXPECT_EXAMPLES(
        {"state,a,b,out_a,out_b\n0,1,0,1,0\n1,2,1,1,1\n2,0,0,1,0\n", "0 1 2 | a b " ROTOR},
        {"state,a,b,Z\n1,2,1,0\n2,3,2,0\n3,1,1,1\n", "1 2 3 | a b " ROTOR},
        {"state,F,B\n0,1,0\n1,0,2\n2,0,0\n", "0 1 2 | F B | 1 0, 0 2, 0 0"},
        {"state,a,b,z0,z1\n0,1,0,1,0\n1,2,1,0,1\n2,0,0,1,0\n",
         "!1: the column \"z0\" is ambiguous*"});
}

Test(csv, truth_tables_and_bare_edges) {
    EXPECT_EXAMPLES(
        {"Q,x,y,Q+\nA,0,0,B\nA,0,1,A\nB,0,0,A\n", "A B | 00 01 | 1 0, 0 -"},
        {"state,input,enable,next\nA,0,0,B\nA,0,1,A\nB,0,0,A\n", "A B | 00 01 | 1 0, 0 -"},
        {"state,input,cost,next\nA,0,5,B\nA,0,7,A\n", "!3: *nondeterministic*"},
        {"state,x,y,next\nA,0,0,A\nA,0,1,A\nA,1,O,A\nA,1,1,A\n", "!4: *all other rows are bits*"},
        {"p,a,q\nq,a,p\n*,b,p\n", "p q | a b | 1 0, 0 0"});
}
