/* Random access to the sectors of an image. Use a reader from one thread at a time; readers
 * share nothing. One may start threads of its own, which end when it is freed. */
#ifndef PITLAND_READER_H
#define PITLAND_READER_H

#include <pitland/disc.h>

G_BEGIN_DECLS

#define PIT_SECTOR_SIZE     2352
#define PIT_SUBCHANNEL_SIZE 96

/* How far a sector's 2352 bytes can be trusted. There will be no others. */
typedef enum {
    PIT_STATUS_GOOD,
    PIT_STATUS_CORRECTED,   /* mended, and then confirmed */
    PIT_STATUS_UNCONFIRMED, /* the best bytes there are; they may be wrong */
    PIT_STATUS_UNREADABLE,  /* zeros */
    PIT_STATUS_GENERATED,   /* the source lacks some or all of the bytes, so they were made */
} PitStatus;

typedef struct PitReader PitReader;

/* Opens an image, recognised by its content. Returns NULL and sets `error` on failure. */
PIT_API PitReader *pit_reader_open(const char *path, GError **error);
/* Takes NULL too. */
PIT_API void pit_reader_free(PitReader *reader);

/* The result is the reader's, and lasts as long. */
PIT_API const PitDisc *pit_reader_get_disc(const PitReader *reader);

/* Reads `count` sectors from `lba` into three arrays of `count` items: sectors, subchannel (12
 * bytes each of P to W) and one PitStatus byte each. `subchannel` may be NULL. An unreadable
 * sector is no error: look at its status. On failure it returns FALSE and sets `error`. A DVD's
 * sectors come as generated Mode 1, with their 2048 bytes from offset 16. */
PIT_API gboolean pit_reader_read(PitReader *reader, int lba, int count, guint8 *data,
                                 guint8 *subchannel, guint8 *status, GError **error);

/* Takes the oldest thing the user should be told, or NULL. Free it with g_free(). */
PIT_API char *pit_reader_take_warning(PitReader *reader);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitReader, pit_reader_free)

G_END_DECLS

#endif
