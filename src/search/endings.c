#include "search/endings.h"

#include <assert.h>
#include <string.h>

static bool end_of_word(struct search *search, uint16_t *state) {
    pthread_mutex_lock(&search->lock);
    bool known = search->word;
    *state = 0;
    for (uint64_t i = 0; known && i < search->upper; i++)
        *state = (uint16_t)automaton_next(search->question.automaton, *state, search->word[i]);
    pthread_mutex_unlock(&search->lock);
    return known;
}

uint32_t add_reachable(const synchro_automaton *automaton, uint64_t *set, uint16_t *states,
                       uint32_t count) {
    assert(count <= automaton->states);
    for (uint32_t i = 0; i < count; i++) {
        assert(set_has(set, states[i]));
        for (uint32_t letter = 0; letter < automaton->letters; letter++) {
            uint32_t q = automaton_next(automaton, states[i], letter);
            if (!set_has(set, q))
                states[count++] = (uint16_t)q;
            set_add(set, q);
        }
    }
    return count;
}

void search_endings(struct search *search, uint64_t endings[MAX_SET_LIMBS]) {
    const struct question *question = &search->question;
    const synchro_automaton *automaton = question->automaton;
    uint16_t queue[SYNCHRO_MAX_STATES + 1];
    uint32_t count = 0;
    if (!question->start && !question->dropping && end_of_word(search, &queue[0]))
        count = 1;
    memset(endings, count ? 0 : 0xff, set_limbs(automaton->states) * sizeof *endings);
    if (count)
        set_add(endings, queue[0]);
    add_reachable(automaton, endings, queue, count);
    for (uint32_t q = 0; question->target && q < automaton->states; q++)
        endings[q / 64] &= ~((uint64_t)!question->target[q] << q % 64);
}
