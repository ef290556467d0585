/* The ISO 9660 file system of a disc's last data session, with Joliet and Rock Ridge. */
#pragma once

#include "cd/reader.h"
#include "iso9660/layout.h"

typedef struct PitIsoEntry {
    const struct PitIsoEntry *parent; /* NULL for the root */
    char *path;                       /* "" for the root, and otherwise without a leading slash */
    char *link;                       /* the target, if it is a symbolic link */
    guint32 lba, size;
    gint64 time; /* of the last change, since 1970; 0 if unknown */
    gboolean is_folder, is_executable;
    gboolean is_scattered; /* it is interleaved, or has several extents */
    int record_lba, record_offset;
} PitIsoEntry;

typedef struct {
    int descriptor; /* its LBA */
    guint32 base;   /* what its own addresses count from; those below are the disc's */
    gboolean is_joliet, has_rock_ridge, has_xa;
    GPtrArray *entries;    /* the root first, and each folder before what it holds */
    GArray *continuations; /* the LBAs of Rock Ridge's further areas */
} PitIsoTree;

typedef struct {
    const PitTrack *track;
    GPtrArray *trees; /* the one with the best names first */
    gboolean has_udf;
} PitIsoVolume;

PitIsoVolume *pit_iso_volume_read(PitReader *reader, GError **error);
/* Passes over the folders that cannot be read. NULL if there is no file system. */
PitIsoVolume *pit_iso_volume_salvage(PitReader *reader);
void pit_iso_volume_free(PitIsoVolume *volume);

/* By the exact path, or else in any letter case. Slashes of either kind and ";1" may be added. */
const PitIsoEntry *pit_iso_tree_find(const PitIsoTree *tree, const char *path);
/* The path from "/", with another slash after a folder. */
char *pit_iso_entry_label(const PitIsoEntry *entry);

/* One sector's 2048 bytes, corrected if need be. Damage is an error. */
gboolean pit_iso_read_block(PitReader *reader, guint32 lba, guint8 *block, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitIsoVolume, pit_iso_volume_free)
