#include "exact/tuples/tuples.h"

#include "base/error.h"
#include "exact/history/history.h"
#include "exact/tuples/audit.h"
#include "exact/tuples/rounds.h"

#include <math.h>

const struct tunable tuples_tunables[] = {
    [TUPLES_WINDOW] = {"tuples.window", 2, 1, 255,
                       "shelves searched for each image: fewer images, and more work for each"},
    [TUPLES_BIN] = {"tuples.bin", BIN_TUPLES, 2, BIN_TUPLES,
                    "tuples in a bin: fewer keys to test, and less pruning by them"},
    [TUPLES_ROUND_WORK] = {"tuples.round-work", 2e6, 1, 4e7,
                           "work of a thread between exchanges of tuples: less waiting, and more "
                           "learned twice"},
    [TUPLES_BEAM_SHARE] = {"tuples.beam-share", 0.125, 0, 1e9,
                           "the beam's work as a share of the search's: better words sooner, and "
                           "a later proof"},
    [TUPLES_AUDIT_PERIOD] = {"tuples.audit-period", 32, 1, 1e9,
                             "tuples learned for each one checked: cheaper, and blinder to rare "
                             "faults"},
    [TUPLES_BLIND_STEPS] = {"tuples.blind-steps", 4, 0, 1e4,
                            "letters a state that are tried while no word is known, before history "
                            "takes over"},
    {0},
};

/* In a random automaton the furthest pair is about 2 log n letters from merging, to the base of the
 * alphabet. Distances prune where it is well beyond that, and a fair share of a greedy word. */
static const double RANDOM_PAIR_LOGS = 2.5, RANDOM_PAIR_MARGIN = 5, LEAST_SHARE_OF_WORD = 0.1;
/* Bounds and depths are 32-bit numbers. */
static const uint64_t LONGEST = (uint64_t)1 << 30;

static double setting(const struct search *search, int which) {
    return tuned(search->tuning, &tuples_tunables[which]);
}

bool tuples_look_promising(const struct search *search) {
    const synchro_automaton *automaton = search->question.automaton;
    if (search->question.dropping || automaton->letters < 2)
        return false;
    if (triple_table_bytes(automaton->states) > budget_left(search->budget))
        return false;
    double furthest_pair = (double)search->lower;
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
    budget_free(budget, engine);
}

/* False if the budget refuses or the search is stopped. */
static bool build_tables(struct tuples *tuples) {
    struct search *search = tuples->search;
    const struct question *question = &search->question;
    uint32_t states = question->automaton->states;
    tuples->start = budget_alloc(search->budget, set_limbs(states), sizeof *tuples->start);
    if (!tuples->start)
        return false;
    for (uint32_t q = 0; q < states; q++)
        if (!question->start || question->start[q])
            set_add(tuples->start, q);
    if (!table_init(&tuples->table, question->automaton, NULL, states, search->budget))
        return false;
    struct effort effort = {.search = search};
    if (!triple_table_build(&tuples->triples, &tuples->table, question->target, &effort))
        return false;
    tuples->work = effort.work;
    audit_triples(tuples);
    return true;
}

/* NULL if the budget refuses or the search is stopped. */
static struct tuples *open_engine(struct search *search) {
    struct tuples *tuples = budget_alloc(search->budget, 1, sizeof *tuples);
    if (!tuples)
        return NULL;
    tuples->search = search;
    tuples->kernels = tuple_kernels_select(search->tuning);
    tuples->window = (uint32_t)setting(search, TUPLES_WINDOW);
    tuples->audit_period = (uint32_t)setting(search, TUPLES_AUDIT_PERIOD);
    tuples->round_work = (uint64_t)setting(search, TUPLES_ROUND_WORK);
    tuples->walkers_wanted = 1;
    if (!build_tables(tuples)) {
        tuples_close(tuples);
        return NULL;
    }
    if (set_size(tuples->start, tuples->table.limbs) == 0)
        search_raise_lower(search, SYNCHRO_NO_WORD);
    return tuples;
}

static uint64_t work_on_length(const struct tuples *tuples) {
    return tuples->work - tuples->beam_work - tuples->work_before;
}

/* From one length to the next; 0 until two were refuted. */
static double growth(const struct tuples *tuples) {
    if (!tuples->last_lengths[1])
        return 0;
    return fmax(1, (double)tuples->last_lengths[0] / (double)tuples->last_lengths[1]);
}

double tuples_work_left(const struct tuples *engine) {
    if (!engine || growth(engine) == 0)
        return 0;
    if (engine->search->upper == SYNCHRO_NO_WORD)
        return INFINITY;
    double lengths = (double)engine->search->upper - engine->length;
    double factor = growth(engine);
    double multiple = factor > 1 ? factor * (pow(factor, lengths) - 1) / (factor - 1) : lengths;
    return fmax(1, multiple * (double)engine->last_lengths[0] - (double)work_on_length(engine));
}

static void report_share(const struct tuples *tuples) {
    double expected = growth(tuples) * (double)tuples->last_lengths[0];
    double done = (double)work_on_length(tuples);
    tuples->search->share = done < expected ? done / expected : -1;
}

static synchro_code begin_length(struct tuples *tuples, synchro_error *error) {
    uint64_t length = tuples->search->lower;
    if (tuples->walkers) {
        tuples->last_lengths[1] = tuples->last_lengths[0];
        tuples->last_lengths[0] = work_on_length(tuples);
    }
    tuples->work_before = tuples->work - tuples->beam_work;
    if (length > LONGEST || !rounds_begin(tuples, (uint32_t)length))
        return fail_memory(error, "the path of the search");
    return SYNCHRO_OK;
}

/* Tries each length from the lower bound on, until `work` is done. While no word is known, it tries
 * none beyond `blind_length`. */
static synchro_code advance(struct tuples **engine, struct search *search, double work,
                            uint64_t blind_length, synchro_error *error) {
    if (search->question.dropping || search_settled(search))
        return SYNCHRO_OK;
    double end = work + (*engine ? (double)(*engine)->work : 0);
    if (!*engine)
        *engine = open_engine(search);
    struct tuples *tuples = *engine;
    if (!tuples)
        return search_stopped(search) ? SYNCHRO_OK : fail_memory(error, "the table of triples");

    synchro_code code = SYNCHRO_OK;
    while (!code && !search_settled(search) && !search_stopped(search)) {
        double left = end - (double)tuples->work;
        bool is_blind = search->upper == SYNCHRO_NO_WORD && search->lower > blind_length;
        if (left < 1 || is_blind)
            break;
        if (!tuples->walkers || tuples->length != search->lower) {
            code = begin_length(tuples, error);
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
    double blind_length = setting(search, TUPLES_BLIND_STEPS) * search->question.automaton->states;
    struct tuples *engine = NULL;
    synchro_code code = advance(&engine, search, INFINITY, (uint64_t)blind_length, error);
    tuples_close(engine);
    if (code || search_settled(search) || search_stopped(search))
        return code;
    return history_search(search, error);
}
