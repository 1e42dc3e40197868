/* The builder's calls for labels, under the names that the readers of DOT and JFLAP use. */
#ifndef SYNCHRO_FORMATS_LABEL_H
#define SYNCHRO_FORMATS_LABEL_H

#include "formats/builder.h"
#include "formats/range.h"

struct label_reader {
    struct builder *builder;
    bool pairs, characters, transducer, saw_pairs;
};

static inline void label_read(struct label_reader *reader, uint32_t from, struct span label,
                              uint32_t to) {
    reader->builder->dialect.entities = true;
    reader->builder->dialect.characters = reader->characters;
    reader->builder->dialect.transducer = reader->transducer;
    builder_add_label(reader->builder, from, label, to);
}

static inline void label_declare_class(struct label_reader *reader, struct span members) {
    builder_declare_class(reader->builder, members);
}

static inline void label_reader_free(struct label_reader *reader) {
    (void)reader;
}

#endif
