#include "exact/tuples/tuples.h"

#include "base/error.h"
#include "exact/history/history.h"
#include "exact/tuples/audit.h"
#include "exact/tuples/beam.h"
#include "exact/tuples/rounds.h"

#include <math.h>

const struct tunable tuples_tunables[] = {
    [TUPLES_BIN] = {"tuples.bin", BIN_TUPLES, 2, BIN_TUPLES,
                    "tuples in a bin: fewer keys to test, and less pruning by them"},
    [TUPLES_ROUND_WORK] = {"tuples.round-work", 3e6, 1, 4e7,
                           "work of a thread between exchanges of tuples: less waiting, and more "
                           "learned twice"},
    [TUPLES_BEAM_SHARE] = {"tuples.beam-share", 0.125, 0, 1e9,
                           "the beam's work as a share of the search's: better words sooner, and "
                           "a later proof"},
    [TUPLES_AUDIT_PERIOD] = {"tuples.audit-period", 32, 1, 1e9,
                             "tuples learned for each one checked: cheaper, and blinder to rare "
                             "faults"},
    [TUPLES_LONGEST] = {"tuples.longest", 4, 0, 1e4,
                        "letters a state that the stage tries before history takes over"},
    {0},
};

/* In a random automaton the furthest pair is about 2 log n letters from merging, to the base of the
 * alphabet. Distances prune where it is well beyond that, and a fair share of a greedy word. */
static const double RANDOM_PAIR_LOGS = 2.5, RANDOM_PAIR_MARGIN = 5, LEAST_SHARE_OF_WORD = 0.1;
/* Each pass of the beam is this much wider than the last. One that finds no better word halves the
 * beam's share, but only so many times. */
enum { FIRST_BEAM = 4, BEAM_GROWTH = 3, MOST_BEAM_MISSES = 2, BEAM_IMAGE_WORK = 1000 };
/* Bounds and depths are 32-bit numbers. */
static const uint64_t MOST_LETTERS = (uint64_t)1 << 30;

static double setting(const struct search *search, int which) {
    return tuned(search->tuning, &tuples_tunables[which]);
}

bool tuples_look_promising(const struct search *search, double furthest_pair) {
    const synchro_automaton *automaton = search->question.automaton;
    if (search->question.dropping || automaton->letters < 2)
        return false;
    if (triple_table_bytes(automaton->states) > budget_left(search->budget))
        return false;
    double logarithm = log(automaton->states) / log(automaton->letters);
    if (furthest_pair < RANDOM_PAIR_LOGS * logarithm + RANDOM_PAIR_MARGIN)
        return false;
    if (furthest_pair >= TRIPLE_FAR)
        return false;
    return search->upper == SYNCHRO_NO_WORD ||
           furthest_pair >= LEAST_SHARE_OF_WORD * (double)search->upper;
}

double tuples_opening_work(const struct search *search) {
    return triple_table_work(search->question.automaton);
}

void tuples_close(struct tuples *engine) {
    if (!engine)
        return;
    struct budget *budget = engine->search->budget;
    rounds_free(engine);
    triple_table_free(&engine->triples, budget);
    table_free(&engine->table, budget);
    budget_free(budget, engine->start);
    budget_free(budget, engine->target);
    budget_free(budget, engine);
}

/* False if the budget refuses or the search is stopped. */
static bool build_tables(struct tuples *tuples) {
    struct search *search = tuples->search;
    const struct question *question = &search->question;
    uint32_t states = question->automaton->states;
    tuples->start = budget_alloc(search->budget, set_limbs(states), sizeof *tuples->start);
    tuples->target = budget_alloc(search->budget, set_limbs(states), sizeof *tuples->target);
    if (!tuples->start || !tuples->target)
        return false;
    for (uint32_t q = 0; q < states; q++) {
        if (!question->start || question->start[q])
            set_add(tuples->start, q);
        if (!question->target || question->target[q])
            set_add(tuples->target, q);
    }
    if (!table_init(&tuples->table, question->automaton, NULL, states, search->budget))
        return false;
    struct effort effort = {.search = search};
    if (!triple_table_build(&tuples->triples, &tuples->table, tuples->target, &effort))
        return false;
    tuples->work = effort.work;
    audit_triples(tuples);
    return true;
}

static uint64_t longest_word(const struct search *search) {
    return (uint64_t)(setting(search, TUPLES_LONGEST) * search->question.automaton->states);
}

static uint32_t beam_letters(const struct search *search) {
    uint64_t letters = search->upper == SYNCHRO_NO_WORD ? longest_word(search) : search->upper - 1;
    return (uint32_t)MIN(letters, MOST_LETTERS);
}

/* The next pass waits until all passes with it are within their share of the search's work. */
static void plan_beam(struct tuples *tuples, size_t width, double work) {
    double share = setting(tuples->search, TUPLES_BEAM_SHARE) / (1U << tuples->beam_misses);
    tuples->beam_width = width;
    tuples->beam_due = share > 0 ? ((double)tuples->beam_work + work) / share : INFINITY;
}

/* NULL if the budget refuses or the search is stopped. */
static struct tuples *open_engine(struct search *search) {
    struct tuples *tuples = budget_alloc(search->budget, 1, sizeof *tuples);
    if (!tuples)
        return NULL;
    tuples->search = search;
    tuples->kernels = tuple_kernels_select(search->tuning);
    tuples->audit_period = (uint32_t)setting(search, TUPLES_AUDIT_PERIOD);
    tuples->round_work = (uint64_t)setting(search, TUPLES_ROUND_WORK);
    if (!build_tables(tuples)) {
        tuples_close(tuples);
        return NULL;
    }
    if (set_size(tuples->start, tuples->table.limbs) == 0)
        search_raise_lower(search, SYNCHRO_NO_WORD);
    double images = (double)FIRST_BEAM * tuples->table.letters * beam_letters(search);
    plan_beam(tuples, FIRST_BEAM, BEAM_IMAGE_WORK * images);
    return tuples;
}

static synchro_code run_beam(struct tuples *tuples, synchro_error *error) {
    struct search *search = tuples->search;
    uint64_t upper = search->upper;
    uint64_t before = tuples->work;
    synchro_code code = tuples_beam_pass(tuples, tuples->beam_width, beam_letters(search), error);
    uint64_t work = tuples->work - before;
    tuples->beam_work += work;
    tuples->beam_misses =
        search->upper < upper ? 0 : MIN(tuples->beam_misses + 1, MOST_BEAM_MISSES);
    plan_beam(tuples, BEAM_GROWTH * tuples->beam_width, BEAM_GROWTH * (double)work);
    /* A pass that had no room did no work, and a wider one has none either. */
    if (!work)
        tuples->beam_due = INFINITY;
    return code;
}

/* From one length to the next; 0 until two were refuted. */
static double growth(const struct tuples *tuples) {
    if (!tuples->last_lengths[1])
        return 0;
    double ratio = (double)tuples->last_lengths[0] / (double)tuples->last_lengths[1];
    return fmin(fmax(ratio, 1), tuples->table.letters);
}

double tuples_work_left(const struct tuples *engine) {
    if (!engine || growth(engine) == 0)
        return 0;
    if (engine->search->upper == SYNCHRO_NO_WORD)
        return INFINITY;
    double lengths = (double)engine->search->upper - engine->length;
    double factor = growth(engine);
    double multiple = factor > 1 ? factor * (pow(factor, lengths) - 1) / (factor - 1) : lengths;
    return fmax(1, multiple * (double)engine->last_lengths[0] - (double)engine->length_work);
}

static void report_share(const struct tuples *tuples) {
    double expected = growth(tuples) * (double)tuples->last_lengths[0];
    double done = (double)tuples->length_work;
    tuples->search->share = done < expected ? done / expected : -1;
}

static synchro_code begin_length(struct tuples *tuples, synchro_error *error) {
    uint64_t length = tuples->search->lower;
    if (length != tuples->length) {
        tuples->last_lengths[1] = tuples->last_lengths[0];
        tuples->last_lengths[0] = tuples->length_work;
        tuples->length_work = 0;
    }
    if (length > MOST_LETTERS || !rounds_begin(tuples, (uint32_t)length))
        return fail_memory(error, "the path of the search");
    return SYNCHRO_OK;
}

/* Tries each length from the lower bound to `last_length`, until `work` is done. */
static synchro_code advance(struct tuples **engine, struct search *search, double work,
                            uint64_t last_length, synchro_error *error) {
    if (search->question.dropping || search_settled(search) || search->lower > last_length)
        return SYNCHRO_OK;
    /* What it has learned may rest on a lower bound that the audit has withdrawn since. */
    if (*engine && search->lower < (*engine)->length) {
        tuples_close(*engine);
        *engine = NULL;
    }
    double end = work + (*engine ? (double)(*engine)->work : 0);
    if (!*engine)
        *engine = open_engine(search);
    struct tuples *tuples = *engine;
    if (!tuples)
        return search_stopped(search) ? SYNCHRO_OK : fail_memory(error, "the table of triples");

    synchro_code code = SYNCHRO_OK;
    while (!code && !search_settled(search) && !search_stopped(search)) {
        double left = end - (double)tuples->work;
        if (left < 1 || search->lower > last_length)
            break;
        if (!rounds_are_ready(tuples, search->lower)) {
            code = begin_length(tuples, error);
        } else if ((double)(tuples->work - tuples->beam_work) >= tuples->beam_due) {
            code = run_beam(tuples, error);
        } else {
            code = rounds_run_one(tuples, (uint64_t)fmin(left, (double)tuples->round_work), error);
            audit_planted_set(tuples);
            report_share(tuples);
        }
    }
    search->share = -1;
    return code;
}

synchro_code tuples_turn(struct tuples **engine, struct search *search, double work,
                         synchro_error *error) {
    return advance(engine, search, work, SYNCHRO_NO_WORD, error);
}

synchro_code tuples_search(struct search *search, synchro_error *error) {
    struct tuples *engine = NULL;
    synchro_code code = advance(&engine, search, INFINITY, longest_word(search), error);
    tuples_close(engine);
    if (code || search_settled(search) || search_stopped(search))
        return code;
    return history_search(search, error);
}
