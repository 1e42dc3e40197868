#include "search/audit.h"

#include "base/error.h"
#include "base/util.h"
#include "search/ledger.h"
#include "search/search.h"

const struct tunable audit_tunables[] = {
    [AUDIT_PERIOD] = {"audit.period", 2048, 1, 1e9,
                      "sets in a join for each planted one: cheaper, and blinder to rare faults"},
    [AUDIT_STEP_PERIOD] = {"audit.step-period", 8, 1, 1e9,
                           "blocks stepped for each one checked: cheaper, and blinder likewise"},
    [AUDIT_DEVICE_CHECKS] = {"audit.device-checks", 1024, 1, 1e6,
                             "checks that a device's work passes before any of it counts: "
                             "sharper, and slower to start"},
    {0},
};

size_t audit_tuned(const struct search *search, enum audit_tunable which) {
    return (size_t)tuned(search->tuning, &audit_tunables[which]);
}

void audit_pass(struct search *search, uint64_t checks) {
    atomic_fetch_add_explicit(&search->audit.passed, checks, memory_order_relaxed);
}

static void doubt(struct search *search) {
    search->audit.in_doubt = true;
    search_stop(search, LIMIT_DOUBT);
}

void audit_check(struct search *search, bool passed, const char *step) {
    if (passed) {
        audit_pass(search, 1);
        return;
    }
    search->audit.cpu_failure = step;
    doubt(search);
}

void audit_rely_on_device(struct search *search) {
    uint64_t none = SYNCHRO_NO_WORD;
    atomic_compare_exchange_strong(&search->audit.lower_before_devices, &none, search->lower);
}

bool audit_relies_on_device(const struct search *search) {
    return search->audit.lower_before_devices != SYNCHRO_NO_WORD;
}

void audit_doubt_devices(struct search *search) {
    search->audit.device_was_wrong = true;
    if (audit_relies_on_device(search))
        doubt(search);
}

/* Every device falls under the doubt, since threads and devices use each other's cores. */
bool audit_withdraw(struct search *search, synchro_code *code, synchro_error *error) {
    struct audit *audit = &search->audit;
    if (!atomic_exchange(&audit->in_doubt, false))
        return false;
    const char *step = audit->cpu_failure;
    uint64_t sound = atomic_exchange(&audit->lower_before_devices, SYNCHRO_NO_WORD);
    search->lower = MIN(search->lower, step ? 0 : sound);
    if (search->ledger)
        ledger_clear(search->ledger);
    int doubted = LIMIT_DOUBT;
    atomic_compare_exchange_strong(&search->limit, &doubted, LIMIT_NONE);
    if (step) {
        *code = fail(error, SYNCHRO_ERROR_INTERNAL,
                     "the audit found a wrong result of %s on the CPU", step);
        return false;
    }
    search_warn(search, "a device gave a wrong result, so all that rests on one is withdrawn");
    return !*code && !search_stopped(search);
}
