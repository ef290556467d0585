/* The text of a task's --help. */
#pragma once

#include "base/options.h"

/* A heading if it has no name. */
typedef struct {
    const char *name, *text;
    char letter;
    const char *operand;     /* of an option that is the command's own */
    const PitOptionSet *set; /* these two for one of the library's */
    const PitOption *option;
} CliHelpLine;

/* `lines` is an array of CliHelpLine. */
void cli_print_help(const char *operands, const char *summary, const GArray *lines);
