#include "check/dat/matcher.h"

#include <libdeflate.h>
#include <openssl/evp.h>

#include "base/bytes.h"
#include "cd/sector.h"
#include "cd/user_data.h"

#define WHOLE_DISC (-1)

/* Some sectors that a list may have as one file. */
typedef struct {
    int track; /* a position, or WHOLE_DISC */
    int start, end;
    gboolean is_cooked; /* only the 2048 bytes of user data count */
    gboolean is_given;  /* the caller hashes it */
    guint64 size;
    guint32 crc32;
    EVP_MD_CTX *digests[PIT_HASH_SHA1 + 1];
    guint8 hashes[PIT_HASH_SHA1 + 1][PIT_MAX_HASH_SIZE];
} View;

struct PitMatcher {
    const PitDat *dat;
    const PitDisc *disc;
    GArray *views;
};

static EVP_MD_CTX *start_digest(const EVP_MD *kind)
{
    EVP_MD_CTX *digest = EVP_MD_CTX_new();

    if (digest && !EVP_DigestInit_ex(digest, kind, NULL))
        g_clear_pointer(&digest, EVP_MD_CTX_free);
    return digest;
}

static void clear_view(gpointer data)
{
    EVP_MD_CTX_free(((View *)data)->digests[PIT_HASH_MD5]);
    EVP_MD_CTX_free(((View *)data)->digests[PIT_HASH_SHA1]);
}

/* Only what has the size of some listed file is worth hashing, so there is seldom more than one
 * view of a track. */
static void add_view(PitMatcher *matcher, View view)
{
    const PitDat *dat = matcher->dat;
    const PitDisc *disc = matcher->disc;
    const int sectors = pit_disc_count_track_sectors(disc, view.end) -
                        pit_disc_count_track_sectors(disc, view.start);
    guint count = 0;

    view.size = (guint64)sectors * (view.is_cooked ? PIT_USER_DATA_SIZE : PIT_SECTOR_SIZE);
    pit_dat_find_size(dat, view.size, &count);
    for (guint i = 0; i < matcher->views->len; i++) {
        const View *other = &g_array_index(matcher->views, View, i);

        if (other->start == view.start && other->size == view.size &&
            other->is_cooked == view.is_cooked)
            return;
    }
    if (count == 0 && !dat->lacks_sizes)
        return;
    if (dat->has_kind[PIT_HASH_MD5] && !view.is_given)
        view.digests[PIT_HASH_MD5] = start_digest(EVP_md5());
    if (dat->has_kind[PIT_HASH_SHA1] && !view.is_given)
        view.digests[PIT_HASH_SHA1] = start_digest(EVP_sha1());
    g_array_append_val(matcher->views, view);
}

/* Redump's files start with their pregaps. TOSEC's start at index 1, and the next track's pregap is
 * left out of them, or is at their end, or its first second is. */
static void add_views(PitMatcher *matcher, int position, gboolean is_given)
{
    const PitDisc *disc = matcher->disc;
    const PitTrack *track = &disc->tracks[position];
    const gboolean is_last = track->end == disc->sessions[track->session].lead_out;
    const int next = is_last ? track->end : track[1].index[1];
    const int ends[] = { track->end, next, MIN(track->end + PIT_SECTORS_PER_SECOND, next) };

    add_view(matcher, (View){ position, track->index[0], track->end, !disc->medium->is_raw,
                              is_given, .size = 0 });
    for (gsize i = 0; i < G_N_ELEMENTS(ends) && disc->medium->is_raw; i++) {
        add_view(matcher, (View){ position, track->index[1], ends[i], .is_cooked = FALSE });
        if (track->mode != PIT_TRACK_AUDIO)
            add_view(matcher, (View){ position, track->index[1], ends[i], .is_cooked = TRUE });
    }
}

PitMatcher *pit_matcher_new(const PitDat *dat, const PitDisc *disc, gboolean has_tracks)
{
    PitMatcher *matcher = g_new(PitMatcher, 1);

    *matcher = (PitMatcher){ dat, disc, g_array_new(FALSE, FALSE, sizeof(View)) };
    g_array_set_clear_func(matcher->views, clear_view);
    for (int i = 0; i < disc->n_tracks; i++)
        add_views(matcher, i, has_tracks);
    if (disc->n_tracks > 1)
        add_view(matcher, (View){ WHOLE_DISC, 0, pit_disc_lead_out(disc), .is_cooked = FALSE });
    return matcher;
}

void pit_matcher_free(PitMatcher *matcher)
{
    g_array_unref(matcher->views);
    g_free(matcher);
}

GArray *pit_matcher_guess(const PitMatcher *matcher)
{
    const PitDat *dat = matcher->dat;
    GArray *games = g_array_new(FALSE, FALSE, sizeof(guint));

    for (guint i = 0; i < matcher->views->len; i++) {
        guint count = 0;
        const guint *files =
            pit_dat_find_size(dat, g_array_index(matcher->views, View, i).size, &count);

        for (guint k = 0; k < count; k++) {
            const guint game = pit_dat_file(dat, files[k])->game;

            if (pit_dat_game(dat, game)->first == files[k])
                g_array_append_val(games, game);
        }
    }
    return games;
}

static void feed(const PitDat *dat, View *view, const guint8 *bytes, gsize size)
{
    if (dat->has_kind[PIT_HASH_CRC32])
        view->crc32 = libdeflate_crc32(view->crc32, bytes, size);
    for (int kind = PIT_HASH_MD5; kind <= PIT_HASH_SHA1; kind++) {
        if (view->digests[kind])
            EVP_DigestUpdate(view->digests[kind], bytes, size);
    }
}

void pit_matcher_add(PitMatcher *matcher, const PitSectors *sectors)
{
    const PitDisc *disc = matcher->disc;

    for (guint i = 0; i < matcher->views->len; i++) {
        View *view = &g_array_index(matcher->views, View, i);
        const PitSectors part = pit_sectors_within(sectors, view->start, view->end);

        for (int k = 0; k < part.count && !view->is_given; k++) {
            if (view->is_cooked)
                feed(matcher->dat, view,
                     pit_sector_user_data(part.data[k], disc->tracks[view->track].mode, TRUE),
                     PIT_USER_DATA_SIZE);
            else if (view->track != WHOLE_DISC || pit_disc_track_at(disc, part.lba + k))
                feed(matcher->dat, view, part.data[k], PIT_SECTOR_SIZE);
        }
    }
}

static void parse_hex(const char *text, guint8 *bytes)
{
    for (; *text; text += 2)
        *bytes++ = (guint8)(g_ascii_xdigit_value(text[0]) * 16 + g_ascii_xdigit_value(text[1]));
}

static void finish_view(View *view, const PitHashes *tracks)
{
    pit_store_be32(view->hashes[PIT_HASH_CRC32], view->crc32);
    for (int kind = PIT_HASH_MD5; kind <= PIT_HASH_SHA1; kind++) {
        if (view->digests[kind])
            EVP_DigestFinal_ex(view->digests[kind], view->hashes[kind], NULL);
        g_clear_pointer(&view->digests[kind], EVP_MD_CTX_free);
    }
    if (view->is_given && tracks) {
        parse_hex(tracks[view->track].crc32, view->hashes[PIT_HASH_CRC32]);
        parse_hex(tracks[view->track].md5, view->hashes[PIT_HASH_MD5]);
        parse_hex(tracks[view->track].sha1, view->hashes[PIT_HASH_SHA1]);
    }
}

static gboolean is_same(const PitDatFile *file, const View *view)
{
    return file->kind && (file->size == 0 || file->size == view->size) &&
           memcmp(file->hash, view->hashes[file->kind], pit_hash_size(file->kind)) == 0;
}

static gboolean has_view(const PitMatcher *matcher, const PitDatFile *file, int track)
{
    for (guint i = 0; i < matcher->views->len; i++) {
        const View *view = &g_array_index(matcher->views, View, i);

        if (view->track == track && is_same(file, view))
            return TRUE;
    }
    return FALSE;
}

static PitMatchLevel match_all(const PitDisc *disc, gboolean *tracks)
{
    for (int i = 0; i < disc->n_tracks; i++)
        tracks[i] = TRUE;
    return PIT_MATCH_VERIFIED;
}

/* libretro's lists have one track of each disc, and no sheet. */
static PitMatchLevel match_lone_file(const PitMatcher *matcher, const PitDatFile *file,
                                     gboolean *tracks)
{
    const PitDisc *disc = matcher->disc;

    for (int i = 0; i < disc->n_tracks; i++) {
        if ((tracks[i] = has_view(matcher, file, i)))
            return disc->n_tracks == 1 && !file->track ? PIT_MATCH_VERIFIED : PIT_MATCH_IDENTIFIED;
    }
    return PIT_MATCH_NONE;
}

static PitMatchLevel match_game(const PitMatcher *matcher, const PitDatGame *game, gboolean *tracks)
{
    const PitDatFile *files = pit_dat_file(matcher->dat, game->first);
    const int count = matcher->disc->n_tracks;
    int same = 0, unknown = 0;

    if (game->count == 1 && has_view(matcher, files, WHOLE_DISC))
        return match_all(matcher->disc, tracks);
    if (game->count == 1 && !game->has_sheet)
        return match_lone_file(matcher, files, tracks);
    for (int i = 0; i < count && (guint)i < game->count; i++) {
        same += tracks[i] = has_view(matcher, &files[i], i);
        unknown += !files[i].kind;
    }
    if (same == 0)
        return PIT_MATCH_NONE;
    if (game->count != (guint)count || same + unknown < count)
        return PIT_MATCH_PART;
    return unknown ? PIT_MATCH_IDENTIFIED : PIT_MATCH_VERIFIED;
}

/* Releases of one game share their audio, so the first track breaks a tie. */
static int score(const PitMatcher *matcher, const PitDatMatch *match)
{
    const int count = matcher->disc->n_tracks;
    int same = 0;

    for (int i = 0; i < count; i++)
        same += match->tracks[i];
    /* A full list that differs knows better than one of a single track that agrees. */
    const int rank =
        match->level == PIT_MATCH_VERIFIED ? 3
        : match->level == PIT_MATCH_PART && match->tracks[0] && match->game->count == (guint)count
            ? 2
            : match->level == PIT_MATCH_IDENTIFIED;
    return match->level ? 1000 * rank + 4 * same + 2 * match->tracks[0] +
                              (match->game->count == (guint)count)
                        : 0;
}

static void consider(const PitMatcher *matcher, guint position, PitDatMatch *best)
{
    const PitDatGame *game = pit_dat_game(matcher->dat, position);
    PitDatMatch match = { .game = game, .found = best->found };

    match.level = game->is_chd ? match_all(matcher->disc, match.tracks)
                               : match_game(matcher, game, match.tracks);
    if (game->is_bad)
        match.level = MIN(match.level, PIT_MATCH_IDENTIFIED);
    if (match.level >= PIT_MATCH_IDENTIFIED)
        g_array_append_val(best->found, position);

    const int lead = score(matcher, &match) - score(matcher, best);
    if (lead > 0 || (lead == 0 && match.level && game < best->game))
        *best = match;
}

static void look_up(const PitMatcher *matcher, const View *view, gboolean is_chd, GHashTable *seen,
                    PitDatMatch *best)
{
    const PitDat *dat = matcher->dat;

    for (int kind = PIT_HASH_CRC32; kind <= PIT_HASH_SHA1; kind++) {
        guint count = 0;
        const guint *files = pit_dat_find_hash(dat, view->hashes[kind], &count);

        for (guint i = 0; i < count; i++) {
            const PitDatFile *file = pit_dat_file(dat, files[i]);

            if (pit_dat_game(dat, file->game)->is_chd == is_chd &&
                (is_chd
                     ? file->kind == PIT_HASH_SHA1 &&
                           memcmp(file->hash, view->hashes[PIT_HASH_SHA1], PIT_MAX_HASH_SIZE) == 0
                     : is_same(file, view)) &&
                g_hash_table_add(seen, GUINT_TO_POINTER(file->game)))
                consider(matcher, file->game, best);
        }
    }
}

void pit_matcher_conclude(PitMatcher *matcher, const PitHashes *tracks, const char *chd_sha1,
                          PitDatMatch *match)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    View chd = { 0 };

    pit_dat_match_clear(match);
    match->found = g_array_new(FALSE, FALSE, sizeof(guint));
    for (guint i = 0; i < matcher->views->len; i++)
        finish_view(&g_array_index(matcher->views, View, i), tracks);
    for (guint i = 0; i < matcher->views->len; i++)
        look_up(matcher, &g_array_index(matcher->views, View, i), FALSE, seen, match);
    parse_hex(chd_sha1, chd.hashes[PIT_HASH_SHA1]);
    look_up(matcher, &chd, TRUE, seen, match);
}

void pit_dat_match_clear(PitDatMatch *match)
{
    g_clear_pointer(&match->found, g_array_unref);
    memset(match, 0, sizeof *match);
}

const char *pit_match_level_name(PitMatchLevel level)
{
    static const char *const names[] = { "none", "part", "identified", "verified" };

    return names[level];
}
