/* Has synchro-plots draw the figures of a results file. */
#ifndef SYNCHRO_BENCH_FIGURES_H
#define SYNCHRO_BENCH_FIGURES_H

/* Draws them into RESULTS.figures and says so. If that fails, it prints the command instead. */
void figures_draw(const char *results);
/* Prints the command that draws them, quoted for a shell. */
void figures_print_command(const char *results);

#endif
