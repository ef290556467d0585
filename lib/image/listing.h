/* Finds a folder's entry by a name that may differ in case, accents or typography. */
#pragma once

#include "base/source.h"

/* Remembers the last few folders, so that thousands of images in one do not each list it again. It
 * is for folders whose entries of interest do not change meanwhile. Any thread may use it. */
typedef struct PitListings PitListings;

PitListings *pit_listings_new(void);
void pit_listings_free(PitListings *listings);

/* What names that count as alike have in common. */
char *pit_fold_name(const char *name);
/* The path of the entry of just that name, or else of the only one like it. NULL without an error
 * if there is none. `listings` may be NULL, and `files` is NULL for the system's. */
char *pit_find_entry(PitListings *listings, const PitFileSystem *files, const char *folder,
                     const char *name, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitListings, pit_listings_free)
