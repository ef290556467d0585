#pragma once

#include <pitland/error.h>

/* Sets `error` and evaluates to FALSE. */
#define PIT_FAIL(error, code, ...)                                                                 \
    (g_set_error(error, PIT_ERROR, PIT_ERROR_##code, __VA_ARGS__), FALSE)

/* The same for a failed system call: "`name`: cannot `action`: reason". */
#define PIT_FAIL_ERRNO(error, number, name, action)                                                \
    (pit_set_errno_error(error, number, name, action), FALSE)

void pit_set_errno_error(GError **error, int number, const char *name, const char *action);

/* Where warnings go. `is_damage` says that the output lacks something of the input's content. */
typedef struct {
    void (*warn)(gpointer data, gboolean is_damage, const char *text);
    gpointer data;
} PitWarner;

void pit_warn(const PitWarner *warner, gboolean is_damage, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Fails once another thread, or a signal handler, has made `*cancel` other than 0. It may be NULL.
 */
gboolean pit_check_cancel(const gint *cancel, GError **error);
