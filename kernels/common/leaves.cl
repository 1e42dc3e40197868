/* Marks each B of a task that contains some A of it, with 1 + the number of that A. A work-item
 * keeps the head of one B in registers. The group copies the heads of A to local memory a tile at a
 * time, and all its items read the same u32 of it at once. The tails are read only when the heads
 * fit. */

FUNCTION bool leaves_confirm(GLOBAL const u32 *a, GLOBAL const u32 *b, u32 u32s, u32 proper) {
    u32 outside = 0, extra = 0;
    for (u32 w = 0; w < u32s && !outside; w++) {
        outside = a[w] & ~b[w];
        extra |= b[w] & ~a[w];
    }
    return !outside && (extra || !proper);
}

KERNEL void leaves(GLOBAL const u32 *sets, GLOBAL const struct leaf_task *tasks, GLOBAL u32 *marks,
                   u32 proper, u32 width LOCAL_PARAMETER) {
    LOCAL u32 *tile = LOCAL_MEMORY;
    const u32 u32s = SET_U32S(width), head = u32s < LEAF_HEAD ? u32s : LEAF_HEAD;
    const u32 a_first = tasks[GROUP_ID].a_first, a_end = a_first + tasks[GROUP_ID].a_count;
    const u32 b_first = tasks[GROUP_ID].b_first, b_end = b_first + tasks[GROUP_ID].b_count;

    for (u32 round = b_first; round < b_end; round += GROUP_SIZE) {
        const u32 b = round + LOCAL_ID;
        bool open = b < b_end;
        u32 absent[LEAF_HEAD];
        UNROLL for (u32 w = 0; w < LEAF_HEAD; w++) {
            absent[w] = open && w < head ? ~sets[b * u32s + w] : 0;
        }
        for (u32 a = a_first; a < a_end; a += LEAF_TILE) {
            const u32 count = a_end - a < LEAF_TILE ? a_end - a : LEAF_TILE;
            for (u32 i = LOCAL_ID; i < count * head; i += GROUP_SIZE)
                tile[i] = sets[(a + i / head) * u32s + i % head];
            BARRIER();
            for (u32 i = 0; open && i < count; i++) {
                u32 outside = 0;
                UNROLL for (u32 w = 0; w < LEAF_GLANCE; w++) {
                    outside |= w < head ? tile[i * head + w] & absent[w] : 0;
                }
                if (outside)
                    continue;
                UNROLL for (u32 w = LEAF_GLANCE; w < LEAF_HEAD; w++) {
                    outside |= w < head ? tile[i * head + w] & absent[w] : 0;
                }
                if (!outside &&
                    leaves_confirm(sets + (a + i) * u32s, sets + b * u32s, u32s, proper)) {
                    ATOMIC_MAX(marks + b, 1 + a + i);
                    open = false;
                }
            }
            BARRIER();
        }
    }
}
