#include "formats/json_frame.h"

#include "formats/foreign.h"
#include "formats/layout.h"

struct frame {
    struct builder *builder;
    struct sheet sheet;
    struct sheet_row row;
    struct names numbers; /* owns the text of the cells that are no strings */
    bool flat;            /* every value so far fits in a cell */
};

static void add_text(struct frame *frame, struct span text) {
    sheet_add_cell(frame->builder->source, &frame->sheet, &frame->row, text);
}

static void add_value(struct frame *frame, const cJSON *value) {
    char text[JSON_NUMBER_SIZE];
    struct span cell;
    frame->flat &= value && !cJSON_IsArray(value) && !cJSON_IsObject(value);
    if (!json_spell(value, text, &cell) && cJSON_IsBool(value))
        cell = span_of(cJSON_IsTrue(value) ? "true" : "false");
    if (cJSON_IsNumber(value)) {
        if (!cell.size)
            snprintf(text, sizeof text, "%.6g", value->valuedouble);
        uint32_t number = names_add(frame->builder->source, &frame->numbers, span_of(text));
        cell = span_of(number == NO_NAME ? "" : frame->numbers.list[number]);
    }
    add_text(frame, cell);
}

static void end_row(struct frame *frame) {
    sheet_add_row(frame->builder->source, &frame->sheet, frame->row);
    frame->row = (struct sheet_row){.line = frame->builder->line};
}

static void add_keys(struct frame *frame, const cJSON *object) {
    for (const cJSON *item = object->child; item; item = item->next)
        add_text(frame, span_of(item->string));
    end_row(frame);
}

/* Every record must have the keys of the first, in their order. */
static void add_records(struct frame *frame, const cJSON *list) {
    add_keys(frame, list->child);
    for (const cJSON *record = list->child; record && frame->flat; record = record->next) {
        const cJSON *value = cJSON_IsObject(record) ? record->child : NULL;
        for (const cJSON *key = list->child->child; key && frame->flat; key = key->next) {
            frame->flat = value && !strcmp(value->string, key->string);
            add_value(frame, value);
            value = value ? value->next : NULL;
        }
        frame->flat &= !value;
        end_row(frame);
    }
}

static void add_split(struct frame *frame, const cJSON *object) {
    const cJSON *index = json_member(object, "index");
    const cJSON *name = cJSON_IsArray(index) ? index->child : NULL;
    if (name)
        add_text(frame, span_of(""));
    for (const cJSON *item = json_member(object, "columns")->child; item; item = item->next)
        add_value(frame, item);
    end_row(frame);
    for (const cJSON *row = json_member(object, "data")->child; row; row = row->next) {
        if (name) {
            add_value(frame, name);
            frame->flat &= !name->next == !row->next;
            name = name->next;
        }
        for (const cJSON *item = row->child; item; item = item->next)
            add_value(frame, item);
        end_row(frame);
    }
}

static void add_columns(struct frame *frame, const cJSON *object) {
    enum { MOST_COLUMNS = 256 };
    const cJSON *cursors[MOST_COLUMNS];
    size_t count = 0;
    for (const cJSON *column = object->child; column && frame->flat; column = column->next) {
        frame->flat = count < MOST_COLUMNS && column->child;
        if (frame->flat)
            cursors[count++] = column->child;
    }
    add_keys(frame, object);
    while (frame->flat && count && cursors[0]) {
        for (size_t i = 0; i < count; i++) {
            add_value(frame, cursors[i]);
            cursors[i] = cursors[i] ? cursors[i]->next : NULL;
        }
        end_row(frame);
    }
    for (size_t i = 0; i < count; i++)
        frame->flat &= !cursors[i];
}

bool json_read_frame(struct builder *builder, const cJSON *value) {
    struct frame frame = {.builder = builder, .row = {.line = builder->line}, .flat = true};
    if (cJSON_IsArray(value) && cJSON_IsObject(value->child))
        add_records(&frame, value);
    else if (cJSON_IsArray(json_member(value, "columns")) &&
             cJSON_IsArray(json_member(value, "data")))
        add_split(&frame, value);
    else if (json_member(value, "state|source|from"))
        add_columns(&frame, value);
    bool found = frame.flat && frame.sheet.row_count > 1 && !builder->source->error.code;
    if (found)
        layout_read(&frame.sheet, builder);
    if (found && builder->source->error.code == SYNCHRO_ERROR_INPUT)
        foreign_add_doubt(builder->source);
    sheet_free(&frame.sheet);
    names_free(&frame.numbers);
    return found;
}
