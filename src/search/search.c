#include "search/search.h"

#include "base/error.h"
#include "base/util.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Between callbacks: shorter reacts sooner to a cancellation, and redraws more. */
static const double REPORT_SECONDS = 0.05;

void search_init(struct search *search, struct question question, struct budget *budget,
                 struct pool *pool) {
    *search = (struct search){.question = question,
                              .budget = budget,
                              .pool = pool,
                              .deadline = INFINITY,
                              .stage = "",
                              .upper = SYNCHRO_NO_WORD,
                              .share = -1,
                              .audit.lower_before_devices = SYNCHRO_NO_WORD,
                              .began = clock_seconds()};
    pthread_mutex_init(&search->lock, NULL);
}

void search_destroy(struct search *search) {
    free(search->word);
    pthread_mutex_destroy(&search->lock);
}

static bool keeps_start(const struct question *question, uint32_t letter) {
    const synchro_automaton *automaton = question->automaton;
    assert(automaton->states <= SYNCHRO_MAX_STATES + 1);
    for (uint32_t q = 0; q < automaton->states; q++)
        if (question->start[q] && !question->start[automaton_next(automaton, q, letter)])
            return false;
    return true;
}

bool question_pads(const struct question *question) {
    if (!question->start)
        return true;
    for (uint32_t letter = 0; letter < question->automaton->letters; letter++)
        if (keeps_start(question, letter))
            return true;
    return false;
}

/* Replays the word on a shrinking list of distinct states, so long words stay cheap. */
bool question_answered_by(const struct question *question, const uint32_t *word, uint64_t length) {
    const synchro_automaton *automaton = question->automaton;
    uint16_t current[SYNCHRO_MAX_STATES + 1];
    uint64_t seen[(SYNCHRO_MAX_STATES + 64) / 64];
    memset(seen, 0, ceil_div(automaton->states, 64) * sizeof *seen);
    uint32_t count = 0;
    for (uint32_t q = 0; q < automaton->states; q++)
        if (!question->start || question->start[q])
            current[count++] = (uint16_t)q;
    for (uint64_t i = 0; i < length; i++) {
        if (word[i] >= automaton->letters)
            return false;
        uint32_t kept = 0;
        for (uint32_t j = 0; j < count; j++) {
            uint32_t q = automaton_next(automaton, current[j], word[i]);
            if (!(seen[q / 64] >> q % 64 & 1))
                current[kept++] = (uint16_t)q;
            seen[q / 64] |= (uint64_t)1 << q % 64;
        }
        count = kept;
        for (uint32_t j = 0; j < count; j++)
            seen[current[j] / 64] = 0;
    }
    uint32_t alive = 0, last = 0;
    for (uint32_t j = 0; j < count; j++) {
        if (!question->dropping || current[j] != automaton->states - 1) {
            alive++;
            last = current[j];
        }
    }
    return alive == 1 && (!question->target || question->target[last]);
}

synchro_code search_offer(struct search *search, const uint32_t *word, uint64_t length,
                          synchro_error *error) {
    if (length >= search->upper)
        return SYNCHRO_OK;
    if (length < search->lower || !question_answered_by(&search->question, word, length))
        return fail(error, SYNCHRO_ERROR_INTERNAL, "stage %s gave a word that %s", search->stage,
                    length < search->lower ? "is below the lower bound" : "fails its replay");
    uint32_t *copy = malloc((length + 1) * sizeof *copy);
    if (!copy)
        return fail_memory(error, "the word");
    if (length)
        memcpy(copy, word, length * sizeof *copy);
    pthread_mutex_lock(&search->lock);
    if (length < search->upper) {
        uint32_t *old = search->word;
        search->word = copy;
        search->upper = length;
        copy = old;
    }
    pthread_mutex_unlock(&search->lock);
    free(copy);
    return SYNCHRO_OK;
}

void search_raise_lower(struct search *search, uint64_t lower) {
    uint64_t known = search->lower;
    while (known < lower && !atomic_compare_exchange_weak(&search->lower, &known, lower))
        continue;
}

void search_stop(struct search *search, enum search_limit limit) {
    int none = LIMIT_NONE;
    atomic_compare_exchange_strong(&search->limit, &none, (int)limit);
}

double search_seconds_left(const struct search *search) {
    if (search_settled(search))
        return 0;
    return forecast_seconds_left(&search->forecast, search->upper, clock_seconds());
}

static void report(struct search *search, const char *warning) {
    pthread_mutex_lock(&search->lock);
    synchro_progress progress = {.stage = search->stage,
                                 .lower = search->lower,
                                 .upper = search->upper,
                                 .share = search->share,
                                 .seconds = clock_seconds() - search->began,
                                 .memory = search->budget->used,
                                 .warning = warning,
                                 .seconds_left = search_seconds_left(search)};
    if (search->callback(&progress, search->user))
        search_stop(search, LIMIT_CANCELLED);
    pthread_mutex_unlock(&search->lock);
}

bool search_stopped(struct search *search) {
    if (search->limit != LIMIT_NONE)
        return true;
    double now = clock_seconds(), due = search->next_report;
    if (now >= search->deadline)
        search_stop(search, LIMIT_TIME);
    else if (search->callback && now >= due &&
             atomic_compare_exchange_strong(&search->next_report, &due, now + REPORT_SECONDS))
        report(search, NULL);
    return search->limit != LIMIT_NONE;
}

void search_warn(struct search *search, const char *warning) {
    if (search->callback)
        report(search, warning);
}
