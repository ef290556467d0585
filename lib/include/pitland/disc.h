/* What is on a disc. A PitDisc never changes, so any thread may query it.
 * Addresses are LBAs: 0 is MSF 00:02:00. */
#ifndef PITLAND_DISC_H
#define PITLAND_DISC_H

#include <glib.h>

#include <pitland/export.h>

G_BEGIN_DECLS

typedef struct PitDisc PitDisc;

typedef enum {
    PIT_TRACK_AUDIO,
    PIT_TRACK_MODE1,
    PIT_TRACK_MODE2,
    PIT_TRACK_MODE0,
} PitTrackMode;

/* Track numbers run without gaps from the first, which need not be 1, to the last. */
PIT_API int pit_disc_get_first_track(const PitDisc *disc);
PIT_API int pit_disc_get_last_track(const PitDisc *disc);

/* Gives a track's mode, its index 1, and the sector after its last. Any of the three may be NULL.
 * Returns FALSE if the disc has no such track. */
PIT_API gboolean pit_disc_get_track(const PitDisc *disc, int number, PitTrackMode *mode, int *start,
                                    int *end);

/* The whole description, as docs/sector-stream.md defines it. Free it with g_free(). */
PIT_API char *pit_disc_to_json(const PitDisc *disc);

G_END_DECLS

#endif
