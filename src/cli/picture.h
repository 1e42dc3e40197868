/* The file of `solve --svg`. */
#ifndef SYNCHRO_CLI_PICTURE_H
#define SYNCHRO_CLI_PICTURE_H

#include <synchro/synchro.h>

/* Refuses to replace what is no picture, such as a model that was meant as the input. */
synchro_code picture_check_path(const char *path, synchro_error *error);
synchro_code picture_save(const char *path, const synchro_solver *solver,
                          const synchro_automaton *automaton, const synchro_result *result,
                          synchro_error *error);

#endif
