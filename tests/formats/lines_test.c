/* Aldebaran, FSMlib and AT&T text. */
#include "formats/reading.h"

Test(aldebaran, a_line_for_each_transition) {
    EXPECT_EXAMPLES({"des (0, 2, 3)\n(0, \"a\", 1)\n(1, b, 0)\n", "0 1 2 | a b | 1 -, - 0, - -"},
                    {"des(1,1,1)\n\n(0,\"lock(p2, f2)\",0)", "0 | lock(p2, f2) | 0"},
                    {"des (0, 2, 2)\n(0, \"a/x\", 1)\n(1, \"a/y\", 1)\n", "0 1 | a | 1, 1"},
                    {"des (0, 2, 2)\n(0, \"a|b\", 1)\n(1, \"a|b\", 1)\n", "0 1 | a|b | 1, 1"},
                    {"des (0, 2, 2)\n(0, i, 1)\n(1, i, 1)\n", "0 1 | i | 1, 1"},
                    {"des (0,1,1)\n(0,a,0)\ndes (0,1,1)\n(0,b,0)\n", "0 | a | 0; 0 | b | 0"});
}

Test(aldebaran, bad_files_are_named) {
    EXPECT_EXAMPLES({"des (0, 2, 2)\n(0, a, 1)\n", "!1: *promises 2 transitions, but 1 *cut off"},
                    {"des (0, 1, 2)\n(0, a, 1)\n(1, a, 1)\n", "!1: *but 2 follow"},
                    {"des (0, 1, 2)\n(0, a, 2)\n", "!2: *states are 0 to 1"},
                    {"des (0, 1, 2)\n(0, \"tau\", 1)\n", "!2: *empty word*"},
                    {"des (0, 1, 2)\n(0, i, 1)\n", "!2: *empty word*--labels literal"},
                    {"des (0, 1, 2)\n(0, a, 0 1/2 1)\n", "!2: expected a transition*"},
                    {"des (0, 2, 2)\n(0, a, 0)\n(0, a, 1)\n", "!3: *nondeterministic*"},
                    {"des (0, 1, 99999)\n", "!1: *past the limit*"},
                    {"des (0, 1)\n", "!1: expected \"des (*"});
}

#define STATE_OUTPUTS "0 1\n1 0\n"
#define MOVE_OUTPUTS "0\t0\t0\n1\t-1\t1\n"
#define TARGETS "0\t1\t0\n1\t-1\t1\n"
#define MACHINE "0 1 | 0 1 | 1 0, - 1"

Test(fsmlib, each_type_has_its_blocks_of_outputs) {
    EXPECT_EXAMPLES({"1 1\n2 2 2\n2\n" STATE_OUTPUTS MOVE_OUTPUTS TARGETS, MACHINE},
                    {"2 0\n2 2 2\n2\n" MOVE_OUTPUTS TARGETS, MACHINE},
                    {"3 1\n2 2 2\n2\n" STATE_OUTPUTS TARGETS, MACHINE},
                    {"4 0\n2 2 2\n2\n" STATE_OUTPUTS TARGETS, MACHINE},
                    {"4 1\n2 1 2\n6\n0 0\n5 1\n0 5\n5 5\n", "0 5 | 0 | 1, 1"});
}

Test(fsmlib, bad_files_are_named) {
    EXPECT_EXAMPLES(
        {"2 1\n2 2 2\n2\n" TARGETS, "!6: *cut off*"},
        {"3 1\n2 2 2\n2\n" MOVE_OUTPUTS TARGETS, "!4: expected *1 values*"},
        {"3 1\n2 2 2\n2\n" STATE_OUTPUTS MOVE_OUTPUTS TARGETS, "!8: *follows the last*"},
        {"4 1\n2 1 2\n2\n0 0\n1 1\n0 2\n1 1\n", "!6: \"2\" is none of the listed*"},
        {"4 1\n2 1 2\n2\n0 0\n1 1\n0 1\n0 1\n", "!7: state 0 *second row*"});
}

Test(att, outputs_weights_and_final_states_are_ignored) {
    EXPECT_EXAMPLES({"0\t1\ta\n1\t0\tb\n1\n", "0 1 | a b | 1 -, - 0"},
                    {"0 1 a x 0.5\n1 1 a <eps> -1e-3\n1 2.5\n2\n", "0 1 2 | a | 1, 1, -"},
                    {"0\t1\t1\n0\t0\t2\n1\t1\t1\n1\t1\t2\n", "0 1 | 1 2 | 1 0, 1 1"},
                    {"1 2 a\n2 2 a\n", "1 2 | a | 1, 1"},
                    {"0\t1\t2\t0\n1\t1\t1\t7\n1\n", "0 1 | 1 2 | - 1, 1 -"},
                    {"0\t1\t0\t0\n1\t1\t0\t0\n1\n", "0 1 | 0 | 1, 1"},
                    {"0\t0\t,\t,\n0\t0\t \t \n0\t0\t#\t#\n0\t0\ta\ta\n", "0 | ,   # a | 0 0 0 0"},
                    {"0 0 a\n0\n--\n0 0 b\n0\n", "0 | a | 0; 0 | b | 0"});
    expect_bytes(span_of("p q a\nq\n"), "att", "p q | a | 1, -");
}

Test(att, moves_on_the_empty_word_are_refused) {
    EXPECT_EXAMPLES({"0\t1\t@0@\tx\n1\n", "!1: *empty word*"},
                    {"0 0 a\n0 1 <eps>\n1\n", "!2: *empty word*"},
                    {"0\t1\t@U.CASE.ACC@\t@U.CASE.ACC@\n1\n", "!1: *empty word*"},
                    {"0 0 1\n0 1 0\n1\n", "!2: *empty word*--labels literal"});
    expect_bytes(span_of("0 1 a b c d\n"), "att", "!1: expected \"from to input*");
}
