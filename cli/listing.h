/* The entries of a disc that a command line chooses. */
#pragma once

#include "images.h"
#include "iso9660/volume.h"

typedef struct {
    PitReader *reader;
    PitIsoVolume *volume;
    GPtrArray *chosen;
    gboolean is_whole;
} CliListing;

/* The operands are the image and any paths. A folder stands for all under it. */
gboolean cli_listing_open(CliListing *listing, GstElement *settings, char **operands,
                          GError **error);
/* Completes the image's checksums. If all was chosen, an image that is cut short is damage. */
gboolean cli_listing_finish(const CliListing *listing, GError **error);
void cli_listing_clear(CliListing *listing);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliListing, cli_listing_clear)
