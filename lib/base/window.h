/* A buffered view of a stream. While the views move forward, so do the reads, as a pipe needs. */
#pragma once

#include "base/source.h"

#define PIT_WINDOW_MAX_VIEW (48 << 10)

typedef struct PitWindow PitWindow;

PitWindow *pit_window_new(PitReadAtFunc read, gpointer data);
void pit_window_free(PitWindow *window);

/* Returns the bytes at `offset`, which last until the next call, or NULL on failure. `*size` is
 * lowered only at the stream's end. */
const guint8 *pit_window_view(PitWindow *window, guint64 offset, gsize *size, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitWindow, pit_window_free)
