/* The cores of the covers, carried through their endings: see exact/layered/carrying.h. */

enum { REFERENCES_AHEAD = 24 }; /* whose cores a CPU asks for early */

struct carrier {
    struct index_plan plan;
    GLOBAL const u16 *guards, *maps;
    GLOBAL u32 *garbage; /* is set if a reference is out of range */
};

struct carried_core {
    u32 cover, ending;
    GLOBAL const u16 *rows, *map;
};

/* The first core stands in for one that does not exist. */
FUNCTION struct carried_core carry_reference(const struct carrier *carrier, u32 reference) {
    struct carried_core core;
    core.cover = reference >> carrier->plan.ending_bits;
    core.ending = reference - (core.cover << carrier->plan.ending_bits);
    if (core.cover >= carrier->plan.covers || core.ending >= carrier->plan.endings) {
        ATOMIC_OR(carrier->garbage, 1);
        core.cover = 0;
        core.ending = 0;
    }
    const u32 column = core.ending % INDEX_MAP_ENDINGS;
    core.rows = carrier->guards + (size_t)core.cover * carrier->plan.guards_each * 4;
    core.map = carrier->maps + ((core.ending - column) * INDEX_MAP_ROWS + column);
    return core;
}

/* Only a CPU needs to be told. */
FUNCTION void expect_reference(const struct carrier *carrier, u32 reference) {
#if SOLO
    const u32 cover = lesser(reference >> carrier->plan.ending_bits, carrier->plan.covers - 1);
    GLOBAL const u16 *rows = carrier->guards + (size_t)cover * carrier->plan.guards_each * 4;
    PREFETCH(rows);
    PREFETCH(rows + carrier->plan.core_size - 1);
#else
    (void)carrier;
    (void)reference;
#endif
}

/* A guard's row is the offset of its entry in the map, in bytes. */
FUNCTION u32 carried_state(struct carried_core core, u32 j) {
    return *(GLOBAL const u16 *)((GLOBAL const u8 *)core.map + core.rows[j]);
}

/* Lists each state as itself, or as INDEX_NO_STATE if it is known. Needs a barrier after it. */
FUNCTION void list_unknown_states(LOCAL u16 *unknown, GLOBAL const u32 *known) {
    TEAM_FOR(q, INDEX_NO_STATE + 1) {
        const u32 is_known = known[q / 32] >> q % 32 & 1;
        unknown[q] = (u16)(q | is_known * INDEX_NO_STATE);
    }
}
