/* Options, each declared once beside the code that heeds it. The elements make properties of them,
 * and the command makes its command line. */
#pragma once

#include <glib.h>

typedef enum {
    PIT_OPTION_FLAG,
    PIT_OPTION_NUMBER,
    PIT_OPTION_CHOICE,
    PIT_OPTION_TEXT,
} PitOptionKind;

/* A list of them ends with zeros. A choice's value is its place in the list. */
typedef struct {
    const char *name, *meaning;
} PitChoice;

typedef struct {
    const char *name, *help;
    PitOptionKind kind;
    glong offset; /* of a `const char *` for a text, and otherwise of something like an int */

    int lowest, highest;      /* of a number; a `lowest` of G_MININT means that it is not set */
    const PitChoice *choices; /* of a choice */
    const char *operand;      /* what help calls a text, or GObject the type of a choice */
    const char *implied;      /* the text where none is given, if that is allowed */
    gboolean (*check)(const char *text, GError **error); /* may be NULL */
    /* A shorthand also sets the member at `second_offset`, and so cannot be read back. */
    gboolean is_shorthand;
    glong second_offset;
    const char *property; /* its name in an element, where GStreamer has taken `name`; or NULL */
} PitOption;

/* The members of one struct. */
typedef struct {
    const PitOption *options; /* they end with zeros */
    gconstpointer defaults;
    gsize size;
} PitOptionSet;

/* Values for the options of any sets. */
typedef struct PitOptions PitOptions;

PitOptions *pit_options_new(void);
PitOptions *pit_options_copy(const PitOptions *options);
void pit_options_free(PitOptions *options);

/* The set's struct, which lasts until the next change. `options` may be NULL, for the defaults. */
gconstpointer pit_options_get(const PitOptions *options, const PitOptionSet *set);
/* NULL if the set has no such option. */
const PitOption *pit_option_find(const PitOptionSet *set, const char *name);
/* `names` is a list parted by spaces, or NULL for all. */
gboolean pit_option_is_among(const PitOption *option, const char *names);
/* What the bare option stands for, or NULL if it needs a value. */
const char *pit_option_get_implied(const PitOption *option);

void pit_options_set_number(PitOptions *options, const PitOptionSet *set, const PitOption *option,
                            int number);
void pit_options_set_text(PitOptions *options, const PitOptionSet *set, const PitOption *option,
                          const char *text);
/* Takes a value as a user types it. NULL is the bare option, which turns a flag on. */
gboolean pit_options_parse(PitOptions *options, const PitOptionSet *set, const PitOption *option,
                           const char *text, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOptions, pit_options_free)
