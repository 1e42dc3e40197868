#include "formats/foreign.h"

#include "base/util.h"
#include "formats/formats.h"

/* What any format can be turned into with a few lines of script. */
#define AS_EDGES "write its transitions as CSV, under the header from,input,to"

enum { LINES_SEARCHED = 40 };

struct foreign {
    const char *name;
    /* Beginnings of a line near the top, parted by tabs. In them '*' is any run of bytes, and '$'
     * is the end of the line. */
    const char *patterns;
    const char *advice;
};

/* The first that matches wins, so the more particular come first. */
static const struct foreign texts[] = {
    {"Mermaid", "stateDiagram\tflowchart \tgraph LR$\tgraph TD$\tgraph TB$\t```mermaid", AS_EDGES},
    {"PlantUML", "@startuml", AS_EDGES},
    {"HOA", "HOA:\t--BODY--$", "convert it with autfilt --dot"},
    {"a never claim of Spin", "never {\tnever{", "convert it with autfilt --dot"},
    {"ltl2dstar's format", "DRA v2\tDSA v2", "convert it with autfilt --dot"},
    {"Mata or VTF", "@NFA-\t@DFA-\t@AFA-\t%Alphabet\t%Initial", AS_EDGES},
    {"FAdo", "@DFA\t@NFA\t@Transducer\t@GFA", "convert it with the method dotFormat"},
    {"Timbuk", "Ops *:0\tOps *:1", AS_EDGES},
    {"BA, for B\u00fcchi automata", "*,[*]->[*]$", AS_EDGES},
    {"Grail", "(START) |-", AS_EDGES},
    {"a list of Prolog or ASP facts", "*(*,*,*).$", AS_EDGES},
    {"TAF", "dfa {\tdfa [\tdfa{\tmealy {\tmealy [\tmealy{",
     "convert it with AutomataLib's GraphDOT"},
    {"MONA's listing", "DFA for formula\tMONA DFA", "convert it with mona -gw"},
    {"SMV", "MODULE main", AS_EDGES},
    {"Verilog or VHDL", "module *(\tendmodule\tlibrary ieee\tentity * is$",
     "convert it to KISS2 with Yosys's fsm_export"},
    {"TikZ or LaTeX", "\\begin{\t\\documentclass\t\\node[", AS_EDGES},
    {"GML", "graph [$\tgraph[$", "convert it with gml2gv"},
    {"GAP's display of an automaton",
     "< *automaton on * letters\t|  1  2\tInitial state*:*[ * ]$\tAccepting state*:*[ * ]$",
     "write the automaton with Print, which shows it as Automaton(...)"},
    {"GAP's notation for transformations", "*Transformation(*[\t<transformation ",
     "for generators g on n points, use Print(Automaton(\"det\", n, Length(g), List(g, t -> "
     "ListTransformation(t, n)), [], []))"},
    {"Markdown with a code block", "```", "keep only what stands between the fences"},
    {"a Python literal", "{'\t[{'\t[['\t[(\t{(", "convert it with json.dump"},
    {"a literal of JavaScript or Python", "{*:\t[{*:\t*: {$\t*: {*},$",
     "convert it to JSON, whose keys stand in double quotes"},
    {"TOML", "[[transitions]]\t[[states]]\t[transitions]", "convert it to JSON, as with tomlq"},
    {"source code", "import \tfrom * import \tdef *(*):$\tconst * = ", AS_EDGES},
    {"YAML", "%YAML\t- {*:\t- from:\t- source:\t- trigger:\t- name:\ttransitions:$",
     "convert it to JSON, as with yq"},
};

/* Here the pattern is the first element. */
static const struct foreign documents[] = {
    {"SCXML", "scxml", AS_EDGES},
    {"GraphML", "graphml", "convert it with graphml2gv"},
    {"GXL", "gxl", "convert it with gxl2gv"},
    {"GEXF", "gexf", AS_EDGES},
    {"UPPAAL's XML", "nta", AS_EDGES},
    {"XMI", "XMI|Model", AS_EDGES},
    {"PNML", "pnml", AS_EDGES},
    {"FSM XML", "fsmxml", AS_EDGES},
    {"a drawing of draw.io", "mxfile|mxGraphModel", AS_EDGES},
    {"SVG", "svg", "use the DOT file that it was drawn from"},
    {"HTML", "html|table", "save the table as CSV, or download the raw file"},
};

static void refuse_named(struct source *source, uint64_t line, const struct foreign *format) {
    source_report(source, line, "this looks like %s, which is not a format that Synchro reads: %s",
                  format->name, format->advice);
}

void foreign_refuse(struct source *source, uint64_t line, const char *sign) {
    source_report(source, line,
                  "%s, so this is not a format that Synchro reads: " AS_EDGES
                  ", or name the format with --format (%s)",
                  sign, format_list().text);
}

void foreign_add_doubt(struct source *source) {
    char *message = source->error.message;
    size_t used = strlen(message);
    snprintf(message + used, sizeof source->error.message - used,
             "; if this is not meant as a sheet, it is not a format that Synchro reads: " AS_EDGES);
}

/* Each piece between stars takes its first place, except that the last may have to end the line. */
static bool matches(struct span pattern, struct span line) {
    bool to_end = pattern.text[pattern.size - 1] == '$';
    pattern.size -= to_end;
    for (bool is_first = true; pattern.size; is_first = false) {
        struct span piece = span_take_until(&pattern, '*');
        const char *found = memmem(line.text, line.size, piece.text, piece.size);
        if (found && to_end && !pattern.size && !is_first)
            return span_equal(span_after(line, line.size - piece.size), piece);
        if (!found || (is_first && found != line.text))
            return false;
        line = span_between(found + piece.size, line.text + line.size);
    }
    return !to_end || !line.size;
}

/* The first line near the top that has one of the patterns, or NULL. */
static const char *find_line(struct span text, const char *patterns) {
    for (size_t i = 0; i < LINES_SEARCHED && text.size; i++) {
        struct span line = span_trim(span_take_until(&text, '\n'));
        if (span_starts(line, "#"))
            continue;
        for (struct span rest = span_of(patterns); rest.size;)
            if (matches(span_take_until(&rest, '\t'), line))
                return line.text;
    }
    return NULL;
}

bool foreign_refuse_known(struct source *source) {
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        const char *line = find_line(source_unread(source), texts[i].patterns);
        if (line) {
            refuse_named(source, source_line_at(source, line), &texts[i]);
            return true;
        }
    }
    return false;
}

void foreign_refuse_xml(struct source *source, uint64_t line, const char *root) {
    const char *colon = strrchr(root, ':');
    struct span name = span_of(colon ? colon + 1 : root);
    for (size_t i = 0; i < COUNT_OF(documents); i++)
        if (span_among(name, documents[i].patterns))
            refuse_named(source, line, &documents[i]);
    char sign[200];
    snprintf(sign, sizeof sign, "this XML is not JFLAP's: it starts with <%.60s>, not <structure>",
             root);
    foreign_refuse(source, line, sign);
}
