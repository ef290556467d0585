/* Lists and extracts the files on a disc. `paths` chooses among them, and ends with NULL. A folder
 * stands for all under it, and no path for everything. Both tasks complete the image's checksums.
 * If all was chosen, an image that is cut short is damage. So is a chosen file that was
 * lost with an earlier session. */
#pragma once

#include "iso9660/volume.h"
#include "tasks/task.h"

typedef struct {
    PitIsoVolume *volume;
    GPtrArray *chosen; /* of its entries */
    gboolean is_whole;
} PitListing;

/* Gets the entries before the image is finished with. */
typedef gboolean (*PitListingFunc)(const PitListing *listing, gpointer data, GError **error);

/* `use` may be NULL. */
PitListing *pit_list(PitTask *task, PitReader *image, char *const *paths, PitListingFunc use,
                     gpointer data, GError **error);
void pit_listing_free(PitListing *listing);

gboolean pit_extract(PitTask *task, PitReader *image, char *const *paths, const char *folder,
                     GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitListing, pit_listing_free)
