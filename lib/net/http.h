/* Fetching from a server. docs/limits.md states the limits. */
#pragma once

#include <glib.h>

/* Fetches an http or https URL. PIT_ERROR_NOT_FOUND means that the server has no such thing (404,
 * 410); PIT_ERROR_CANCELLED as for pit_check_cancel(); every message starts with the URL. Any
 * threads may call it at once. */
GBytes *pit_http_get(const char *url, gsize max_size, const gint *cancel, GError **error);

/* The same for the bytes from `*start` up to `end`; a shorter file gives fewer. A server may ignore
 * that and send the whole file, and then `*start` becomes 0. */
GBytes *pit_http_get_range(const char *url, gsize *start, gsize end, gsize max_size,
                           const gint *cancel, GError **error);

typedef struct {
    int connect_ms;
    int stall_ms;      /* without a byte from the server; connecting counts too */
    int total_ms;      /* for all tries, and the waits between them */
    int first_wait_ms; /* for a busy server; it doubles with each try */
    int max_wait_ms;   /* that a server may ask for */
} PitHttpLimits;

/* The same with other times. */
GBytes *pit_http_get_within(const char *url, gsize max_size, const PitHttpLimits *limits,
                            const gint *cancel, GError **error);
