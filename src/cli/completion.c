/* Completion for bash. It needs nothing from the package bash-completion. */
#include "api/options.h"
#include "automaton/generate.h"
#include "cli/help.h"
#include "formats/formats.h"
#include "plan/stages.h"

#include <string.h>

static void print_stages(unsigned trait) {
    for (const struct stage *stage = stages; stage->name; stage++)
        if (stage->traits & trait)
            printf(" %s", stage->name);
}

static void print_words(const char *const *words) {
    for (; *words; words++)
        printf(" %s", *words);
}

static void print_families(void) {
    for (const struct family *family = families; family->name; family++)
        printf(" %s", family->name);
}

static void print_formats(void) {
    for (const struct format *format = formats; format->name; format++)
        printf(" %s", format->name);
}

static bool is(const char *text, const char *other) {
    return text && strcmp(text, other) == 0;
}

/* A flag's name means the same in every command, but for the formats that are written. */
static void print_choices(const struct flag *flag) {
    if (is(flag->value, "FORMAT")) {
        fputs(" table dot json", stdout);
    } else if (is(flag->name, "format")) {
        print_formats();
    } else if (is(flag->name, "labels")) {
        fputs(" auto literal", stdout);
    } else if (is(flag->name, "engine")) {
        fputs(" auto", stdout);
        print_stages(STAGE_ENGINE);
    } else if (is(flag->name, "engines")) {
        fputs(" auto", stdout);
        print_stages(STAGE_ENGINE | STAGE_HEURISTIC);
    } else if (is(flag->name, "heuristic")) {
        print_stages(STAGE_HEURISTIC);
    } else if (is(flag->name, "backend")) {
        print_words(backend_names);
    } else if (is(flag->name, "undefined")) {
        print_words(undefined_names);
    } else if (is(flag->name, "family")) {
        print_families();
    }
}

static void print_value_branch(const struct flag *flag) {
    printf("        --%s", flag->name);
    if (flag->letter)
        printf(" | -%c", flag->letter);
    if (is(flag->value, "FILE") || is(flag->value, "PATH")) {
        puts(") wanted='file' ;;");
        return;
    }
    fputs(") wanted=word words='", stdout);
    print_choices(flag);
    puts("' ;;");
}

void completion_command(const struct command_line *line) {
    struct flag_list list;
    arguments_list(line, &list);
    printf("    if [[ $1 == %s ]]; then\n        flags='", line->name);
    for (size_t i = 0; i < list.count; i++)
        printf(" --%s", list.items[i].flag.name);
    puts("'");
    if (is(line->operand, "FAMILY")) {
        fputs("        words='", stdout);
        print_families();
        puts("'");
    }
    puts("        case $previous in");
    for (size_t i = 0; i < list.count; i++)
        if (list.items[i].flag.value)
            print_value_branch(&list.items[i].flag);
    puts("        esac\n    fi");
}

void completion_name(const char *name, const char *like) {
    printf("    commands+=' %s'\n", name);
    if (like)
        printf("    if [[ $1 == %s ]]; then set -- %s; fi\n", name, like);
}

void completion_begin(const char *program) {
    printf("# shellcheck shell=bash\n"
           "# Completion of %s, made from its tables of options.\n\n"
           "# Sets the caller's variables to what may follow $previous in the command $1.\n"
           "_%s_describe() {\n",
           program, program);
}

void completion_end(const char *program, const char *fallback) {
    printf("}\n\n"
           "_%s() {\n"
           "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
           "    local commands='' flags='' words='' wanted=''\n"
           "    # Bash splits --flag=value into three words.\n"
           "    if [[ $current == = ]]; then current=''; fi\n"
           "    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi\n"
           "    _%s_describe \"${COMP_WORDS[1]}\"\n"
           "    if [[ -z $flags ]]; then commands=''; _%s_describe %s; fi\n",
           program, program, program, fallback);
    printf("    if ((COMP_CWORD == 1)); then\n"
           "        words=\"$commands\"\n"
           "        flags+=' --version'\n"
           "    fi\n"
           "    if [[ -z $wanted && $current == -* ]]; then wanted=word words=$flags; fi\n"
           "    if [[ $wanted == word ]]; then compopt +o default 2>/dev/null; fi\n"
           "    if [[ $wanted == file ]]; then words=''; fi\n"
           "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
           "}\n\n"
           "complete -o default -F _%s %s\n",
           program, program);
}
