#include "formats/reading.h"

#include <stdlib.h>

Test(kiss2, letters_are_classes_named_by_their_least_vector) {
    EXPECT_EXAMPLES(
        {".i 3\n.o 1\n-1- p q 0\n-0- p p 1\n--- q p -\n", "p q | 000 010 | 0 1, 0 0"},
        {".i 2\n1- * p\n0- p q\n00 q *\n01 q -\n", "p q | 00 10 | 1 0, - 0"},
        {".i 2\n1- p q\n-1 p q\n11 p *\n", "p q | 00 01 | - 1, - -"},
        {".i 2\n.o 2\n1 x\tANY p 0 1 # reset\n.e\n", "p | 00 10 | - 0"},
        {".i 1\n- p p\n.i 1\n- q q\n.e\n.i 1\n1 r r", "p | 0 | 0; q | 0 | 0; r | 0 1 | - 0"});
}

Test(kiss2, bad_tables_are_named) {
    EXPECT_EXAMPLES(
        {".i 3\n1-- p q\n000 p p\n-1- * p\n",
         "!4: *nondeterministic: state \"p\" on input 110 *\"q\" (line 2) and to \"p\" (line 4)"},
        {".i 2\n101 p q\n", "!2: *cube of 2 inputs*"}, {".i 2\n.o 1\n10 p q", "!3: *is cut off*"},
        {".i 1\n.p 3\n0 p q\n1 p p\n", "!4: *cut off after 2 of the 3 rows*"},
        {".i many\n", "!1: .i needs a number*"}, {".i 2\n.e\n", "!1: *no transitions"},
        {".i 2000\n0 p p\n", "!2: 2000 inputs are past the limit*"},
        {".model m\n.names a b\n1 1\n.end\n", "!1: *netlist without a .start_kiss*"});
}

enum { INPUTS = 6, STATES = 5 };

/* Splits the cube at random, and records each part's target for each of its vectors. */
static void write_rows(FILE *out, uint64_t *random, char *cube, int state,
                       int32_t targets[1 << INPUTS]) {
    uint32_t input = random_below(random, INPUTS);
    if (cube[input] == '-' && random_below(random, 5)) {
        for (int bit = 0; bit < 2; bit++) {
            cube[input] = "01"[bit];
            write_rows(out, random, cube, state, targets);
        }
        cube[input] = '-';
        return;
    }
    int32_t target = (int32_t)random_below(random, STATES + 1) - 1;
    for (uint32_t copies = 1 + random_below(random, 2); target >= 0 && copies; copies--)
        fprintf(out, "%s %d %d\n", cube, state, target);
    for (int vector = 0; vector < 1 << INPUTS; vector++) {
        bool inside = true;
        for (int i = 0; i < INPUTS; i++)
            inside &= cube[i] != "10"[vector >> (INPUTS - 1 - i) & 1];
        if (inside)
            targets[vector] = target;
    }
}

static void check_against_enumeration(const synchro_automaton *automaton,
                                      int32_t targets[STATES][1 << INPUTS]) {
    uint32_t classes = 0;
    for (int vector = 0; vector < 1 << INPUTS; vector++) {
        char text[INPUTS + 1] = "";
        for (int i = 0; i < INPUTS; i++)
            text[i] = "01"[vector >> (INPUTS - 1 - i) & 1];
        uint32_t letter = 0;
        bool right = automaton->aliases->find(automaton->aliases, text, &letter), fresh = true;
        for (uint32_t state = 0; state < STATES; state++)
            right &= synchro_automaton_target(automaton, state, letter) == targets[state][vector];
        for (int earlier = 0; earlier < vector; earlier++) {
            bool alike = true;
            for (int state = 0; state < STATES; state++)
                alike &= targets[state][earlier] == targets[state][vector];
            fresh &= !alike;
        }
        if (fresh)
            right &= letter == classes++ && !strcmp(automaton->letter_names[letter], text);
        if (!right)
            cr_assert_fail("vector %s has the wrong letter", text);
    }
    cr_assert_eq(automaton->letters, classes);
}

Test(kiss2, classes_agree_with_listing_every_vector) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        char *text = NULL, cube[] = "------";
        size_t size = 0;
        FILE *out = open_memstream(&text, &size);
        fprintf(out, ".i %d\n", INPUTS);
        int32_t targets[STATES][1 << INPUTS];
        uint64_t random = seed;
        for (int state = 0; state < STATES; state++)
            fprintf(out, "%s %d *\n", cube, state);
        for (int state = 0; state < STATES; state++)
            write_rows(out, &random, cube, state, targets[state]);
        fclose(out);
        synchro_automaton *automaton = read_one(text);
        check_against_enumeration(automaton, targets);
        synchro_automaton_free(automaton);
        free(text);
    }
}

Test(kiss2, only_whole_vectors_are_aliases) {
    synchro_automaton *automaton = read_one(".i 2\n1- p p\n");
    static const char *const others[] = {"", "1", "1-", "100", "ab"};
    uint32_t letter = 0;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        cr_expect_not(automaton->aliases->find(automaton->aliases, others[i], &letter));
    synchro_automaton_free(automaton);
}

/* Row i needs inputs i and i + distance; it leads from state i * step to state 0. */
static void expect_wide(int rows, int distance, int step, const char *expected) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, ".i %d\n", rows + distance);
    for (int row = 0; row < rows; row++) {
        for (int i = 0; i < rows + distance; i++)
            fputc(i == row || i == row + distance ? '1' : '-', out);
        fprintf(out, " %d 0\n", row * step);
    }
    fclose(out);
    expect_bytes(span_of(text), NULL, expected);
    free(text);
}

Test(kiss2, wide_vectors_are_never_listed) {
    expect_wide(200, 1, 0, "0 | * | - 0");
    expect_wide(48, 48, 0, "0 | * | - 0"); /* exponential with the inputs in their own order */
    expect_wide(60, 0, 1, "!1: *more than 1048576 classes*");
}

Test(kiss2, a_machine_without_inputs_has_one_letter) {
    EXPECT_EXAMPLES({".i 0\n.o 1\n p q 0\n q q 1\n", "p q | 0 | 1, 1"},
                    {".i 0\n.o 1\n- p q 0\n- q q 1\n", "p q | 0 | 1, 1"});
}
