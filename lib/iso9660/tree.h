/* One of a volume's trees of names. */
#pragma once

#include "base/code_page.h"
#include "iso9660/layout.h"

/* Is added to an address in an earlier session that the image lacks. That puts it beyond any disc,
 * so other sectors are never read in its place. */
#define PIT_ISO_LOST 0x80000000U

typedef struct {
    guint32 lba, size;
    guint8 unit,
        gap; /* if it is interleaved, so many of its sectors alternate with so many others */
    gboolean is_hole; /* zeros that UDF does not record */
} PitIsoExtent;

typedef struct PitIsoEntry {
    struct PitIsoEntry *parent; /* NULL for the root */
    char *path;                 /* "" for the root, and otherwise without a leading slash */
    char *stored_name;          /* the disc's bytes, if they are not the end of `path` */
    char *link;                 /* the target, if it is a symbolic link */
    guint32 lba;                /* where it starts */
    guint64 size;               /* below 2^41 */
    GBytes *content;            /* of a small file that UDF keeps in its entry; or NULL */
    GArray *extents;            /* of PitIsoExtent; NULL if it lies in one piece */
    gint64 time;                /* of the last change, since 1970; 0 if unknown */
    gboolean is_folder, is_executable;
    gboolean is_audio; /* by its XA attributes */
    gboolean is_lost;  /* with an earlier session; a folder then has no entries */
    PitIsoPlace record;
    PitIsoPlace zisofs; /* of the field that says it is packed; the LBA is 0 if it is not */
    guint32 unpacked_size;
} PitIsoEntry;

typedef struct {
    int descriptor;        /* its LBA */
    int second_descriptor; /* of the same tree, as ISO 9660:1999 has; or 0 */
    guint32 start, origin; /* its track's LBA, and its own address for that sector */
    gboolean is_udf, is_joliet, has_rock_ridge, has_xa;
    const PitCodePage *page; /* for new names; NULL for Unicode */
    GPtrArray *entries;      /* the root first, and each folder before what it holds */
    GArray *continuations;   /* the LBAs of Rock Ridge's further areas */

    GHashTable *by_path, *by_folded_path;
    guint indexed; /* so many entries are in those */
} PitIsoTree;

PitIsoTree *pit_iso_tree_new(void);
void pit_iso_tree_free(PitIsoTree *tree);
/* Takes over `path`. The rest of the entry is zeros. */
PitIsoEntry *pit_iso_tree_add(PitIsoTree *tree, PitIsoEntry *parent, char *path);
/* By the exact path, or else in any letter case. Slashes of either kind and ";1" may be added. */
PitIsoEntry *pit_iso_tree_find(PitIsoTree *tree, const char *path);

/* Follows a path that is given in the disc's own bytes as far as it leads, and moves `*path` past
 * that. Only "/" parts its names, since a backslash may be half a character. */
PitIsoEntry *pit_iso_tree_follow_bytes(const PitIsoTree *tree, const char **path);

/* Whether its own addresses differ from the image's LBAs, which are what the entries have. */
static inline gboolean pit_iso_tree_is_displaced(const PitIsoTree *tree)
{
    return tree->origin != tree->start;
}

static inline gboolean pit_iso_tree_lacks(const PitIsoTree *tree, guint32 address)
{
    return pit_iso_tree_is_displaced(tree) && address < tree->origin;
}

/* The LBA for one of the tree's own addresses. */
static inline guint32 pit_iso_tree_locate(const PitIsoTree *tree, guint32 address)
{
    return pit_iso_tree_lacks(tree, address) ? address | PIT_ISO_LOST
                                             : address - tree->origin + tree->start;
}

/* A path as an entry has it, from one as pit_iso_tree_find() takes it. */
char *pit_iso_tidy_path(const char *path);
void pit_iso_strip_version(char *name);

const char *pit_iso_entry_name(const PitIsoEntry *entry);
/* The path from "/", with another slash after a folder. */
char *pit_iso_entry_label(const PitIsoEntry *entry);

/* An unbroken part of an entry. Start with zeros. */
typedef struct {
    gint64 lba;
    guint32 size;
    guint extent;
    guint32 offset; /* in that */
    gboolean is_hole;
} PitIsoRun;

/* Moves on to the next part. FALSE after the last. */
gboolean pit_iso_next_run(const PitIsoEntry *entry, PitIsoRun *run);
