#include "archive/cache.h"

#include <string.h>
#include <sys/statvfs.h>

#include "base/error.h"

enum {
    HEAD_SIZE = PIT_MEMBER_HEAD_SIZE,
    ALL_HEADS_SIZE = 8 << 20,
    /* A stream is followed over a gap of up to this. */
    LONGEST_SKIP = 1 << 20,
    CHUNK_SIZE = 256 << 10,
};

static guint64 head_size(const PitMember *member)
{
    return member->head ? member->head->len : 0;
}

static guint64 sound_size(const PitMember *member)
{
    return member->size - member->lost;
}

static gboolean is_kept(const PitMember *member)
{
    return member->is_spooled || (member->is_checked && head_size(member) == sound_size(member));
}

static void drop_head(PitCache *cache, PitMember *member)
{
    cache->heads_size -= head_size(member);
    g_clear_pointer(&member->head, g_byte_array_unref);
}

static void stop(PitCache *cache)
{
    g_clear_pointer(&cache->unpacker, pit_unpacker_free);
    cache->current = NULL;
}

static const gint *get_cancel(const PitCache *cache)
{
    return cache->cancel ? *cache->cancel : NULL;
}

/* Takes over `failure`. Damage becomes the member's flaw, so that a task can salvage the rest. */
static gboolean note_failure(PitCache *cache, PitMember *member, GError *failure, GError **error)
{
    const guint64 reached = cache->current == member ? cache->position : 0;
    const gboolean is_damage = failure->code == PIT_ERROR_CORRUPT;

    if (is_damage && member->has_size && reached == member->size && cache->is_solid)
        cache->current = NULL;
    else
        stop(cache);
    if (!is_damage) {
        if (failure->code == PIT_ERROR_UNSUPPORTED)
            g_prefix_error(&failure, "%s/%s: ", cache->path, member->name);
        g_propagate_error(error, failure);
        return FALSE;
    }
    g_autofree char *path = g_build_filename(cache->path, member->name, NULL);
    g_autofree char *name = g_filename_display_name(path);
    member->size = member->has_size ? member->size : reached;
    member->lost = member->size - reached;
    g_free(member->flaw);
    member->flaw =
        member->lost
            ? g_strdup_printf("%s: cannot be unpacked beyond byte %" G_GUINT64_FORMAT ": %s", name,
                              reached, failure->message)
            : g_strdup_printf("%s: is damaged in its archive: %s", name, failure->message);
    member->has_size = member->is_checked = TRUE;
    cache->is_broken |= !cache->unpacker;
    g_error_free(failure);
    return TRUE;
}

static void add_to_head(PitCache *cache, PitMember *member, const guint8 *bytes, gsize size)
{
    const guint64 kept = head_size(member), end = MIN(cache->position + size, HEAD_SIZE);

    if (kept < cache->position || kept >= end || cache->heads_size + (end - kept) > ALL_HEADS_SIZE)
        return;
    if (!member->head)
        member->head = g_byte_array_new();
    g_byte_array_append(member->head, bytes + (kept - cache->position), (guint)(end - kept));
    cache->heads_size += end - kept;
}

/* Once all its bytes have come, the next call tells of the checksum. */
static gboolean end_member(PitCache *cache, GError **error)
{
    PitMember *member = cache->current;
    GError *failure = NULL;
    const gssize more = pit_unpacker_read(cache->unpacker, &(guint8){ 0 }, 1, &failure);

    if (more > 0)
        failure = g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT, "it is longer than the archive says");
    if (failure)
        return note_failure(cache, member, failure, error);
    member->is_checked = TRUE;
    cache->current = NULL;
    /* A 7z's dictionary may be many megabytes. */
    if (cache->is_solid &&
        member == &g_array_index(cache->members, PitMember, cache->members->len - 1))
        stop(cache);
    return TRUE;
}

/* Unpacks some more of the current member. After its end there is no current one. */
static gssize pull(PitCache *cache, guint8 *into, gsize size, GError **error)
{
    PitMember *member = cache->current;
    const guint64 left = (member->has_size ? member->size : PIT_MAX_MEMBER_SIZE) - cache->position;
    GError *failure = NULL;

    pit_unpacker_set_cancel(cache->unpacker, get_cancel(cache));

    const gssize got = !pit_check_cancel(get_cancel(cache), &failure) ? -1
                       : left ? pit_unpacker_read(cache->unpacker, into, MIN(size, left), &failure)
                              : 0;
    if (got == 0 && left > 0 && member->has_size)
        failure = g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT, "it is shorter than the archive says");
    if (got == 0 && left == 0 && !member->has_size)
        failure = g_error_new(PIT_ERROR, PIT_ERROR_UNSUPPORTED, "it is larger than any disc");
    if (failure)
        return note_failure(cache, member, failure, error) ? 0 : -1;
    if (got == 0 && !member->has_size) {
        member->size = cache->position;
        member->has_size = TRUE;
    }
    add_to_head(cache, member, into, (gsize)got);
    cache->position += (guint64)got;
    member->was_streamed |= cache->position > HEAD_SIZE;
    return member->has_size && cache->position == member->size && !end_member(cache, error) ? -1
                                                                                            : got;
}

static gboolean open_spool(PitCache *cache, GError **error)
{
    g_autofree char *beside = g_path_get_dirname(cache->path);
    const char *const folders[] = { beside, ".", g_get_tmp_dir() };

    if (!cache->spool && cache->spool_folder)
        return (cache->spool = pit_file_create_spool_in(cache->spool_folder, error)) != NULL;
    for (gsize i = 0; !cache->spool && i < G_N_ELEMENTS(folders); i++)
        cache->spool =
            pit_file_create_spool_in(folders[i], i + 1 < G_N_ELEMENTS(folders) ? NULL : error);
    return cache->spool != NULL;
}

static gboolean check_room(const PitCache *cache, const PitMember *member, GError **error)
{
    struct statvfs disk;

    return !member->has_size || fstatvfs(pit_file_get_fd(cache->spool), &disk) != 0 ||
           disk.f_blocks == 0 || member->size / MAX(disk.f_frsize, 1) <= disk.f_bfree ||
           PIT_FAIL(error, NO_SPACE,
                    "%s: %s/%s needs %" G_GUINT64_FORMAT " MB there, which are not free",
                    pit_file_get_path(cache->spool), cache->path, member->name,
                    member->size / 1000000);
}

/* What a solid archive keeps stays, and must leave room for the heads of those that are streamed.
 */
static gboolean fits_head(const PitCache *cache, const PitMember *member)
{
    const gsize room = cache->is_solid ? ALL_HEADS_SIZE - 2 * HEAD_SIZE : ALL_HEADS_SIZE;

    return member->has_size && member->size <= HEAD_SIZE &&
           cache->heads_size + member->size - head_size(member) <= room;
}

static gboolean append_to_spool(PitCache *cache, const guint8 *bytes, gsize size, GError **error)
{
    g_autoptr(GBytes) borrowed = g_bytes_new_static(bytes, size);

    if (!pit_file_patch(cache->spool, cache->spool_size, borrowed, error))
        return FALSE;
    cache->spool_size += size;
    return TRUE;
}

/* Unpacks the rest of the current member. To be kept, what came before must be in its head. */
static gboolean drain(PitCache *cache, gboolean keeps, GError **error)
{
    PitMember *member = cache->current;
    const gboolean spools = keeps && !fits_head(cache, member);
    const guint64 start = cache->spool_size;
    g_autofree guint8 *chunk = g_malloc(CHUNK_SIZE);
    gboolean ok = !spools || (open_spool(cache, error) && check_room(cache, member, error) &&
                              append_to_spool(cache, member->head ? member->head->data : chunk,
                                              cache->position, error));

    while (ok && cache->current) {
        const gssize got = pull(cache, chunk, CHUNK_SIZE, error);

        ok = got >= 0 && (!spools || append_to_spool(cache, chunk, (gsize)got, error));
    }
    if (!ok) {
        stop(cache);
        cache->spool_size = start;
    } else if (spools) {
        member->is_spooled = TRUE;
        member->spool_offset = start;
        drop_head(cache, member);
    }
    return ok;
}

/* In a solid archive a member is unpacked to get past it, so it may as well be kept. */
static gboolean leave_member(PitCache *cache, GError **error)
{
    const PitMember *member = cache->current;

    if (member && cache->is_solid && !cache->is_broken && !member->is_unwanted &&
        !member->is_link && !is_kept(member) && member->size <= PIT_MAX_MEMBER_SIZE &&
        head_size(member) >= cache->position)
        return drain(cache, TRUE, error);
    cache->current = NULL;
    return TRUE;
}

/* Returns FALSE only for an error that is no damage. */
static gboolean step(PitCache *cache, PitMember *wanted, PitMember **next, GError **error)
{
    PitUnpackerEntry entry = { 0 };
    GError *failure = NULL;

    pit_unpacker_set_cancel(cache->unpacker, get_cancel(cache));
    if (pit_unpacker_next(cache->unpacker, &entry, &failure) && !entry.name)
        failure = g_error_new(PIT_ERROR, PIT_ERROR_IO, "%s: changed while it was being read",
                              cache->path);
    if (failure)
        return note_failure(cache, wanted, failure, error);
    while ((*next)->entry < cache->next_entry)
        ++*next;
    cache->current = (*next)->entry == cache->next_entry++ ? *next : NULL;
    cache->position = 0;
    return TRUE;
}

/* Makes it the current member, at its start; unless damage is in the way, and it is then lost. */
static gboolean go_to(PitCache *cache, PitMember *member, GError **error)
{
    PitMember *next = &g_array_index(cache->members, PitMember, 0);

    if (member->entry < cache->next_entry)
        stop(cache);
    while (cache->current != member) {
        if (!leave_member(cache, error))
            return FALSE;
        if (!cache->unpacker) {
            if (!(cache->unpacker = pit_unpacker_new(cache->path, error)))
                return FALSE;
            next = &g_array_index(cache->members, PitMember, 0);
            cache->next_entry = 0;
            cache->passes++;
            g_debug("%s: is unpacked from its start, to get to %s", cache->path, member->name);
        }
        if (!step(cache, member, &next, error))
            return FALSE;
        if (!cache->unpacker)
            break;
    }
    return TRUE;
}

gboolean pit_cache_keep(PitCache *cache, PitMember *member, GError **error)
{
    const gboolean goes_on = cache->current == member && head_size(member) >= cache->position;

    if (is_kept(member))
        return TRUE;
    g_debug("%s: %s is kept whole", cache->path, member->name);
    return (goes_on || go_to(cache, member, error)) &&
           (!cache->current || drain(cache, TRUE, error));
}

gboolean pit_cache_check(PitCache *cache, PitMember *member, GError **error)
{
    return member->is_checked || ((cache->current == member || go_to(cache, member, error)) &&
                                  (!cache->current || drain(cache, FALSE, error)));
}

static gboolean is_in_reach(const PitCache *cache, const PitMember *member, guint64 offset)
{
    return cache->current == member && offset >= cache->position &&
           offset <= MAX(cache->position + LONGEST_SKIP, HEAD_SIZE);
}

/* Going back is cheap only where nothing comes before the member, and little of it was read. */
static gboolean can_start_stream(const PitCache *cache, const PitMember *member, guint64 offset)
{
    return !member->was_streamed && offset <= HEAD_SIZE &&
           (!cache->is_solid || cache->passes == 0 ||
            (cache->unpacker && member->entry >= cache->next_entry));
}

static gboolean stream(PitCache *cache, const PitMember *member, guint64 offset, guint8 *into,
                       gsize size, GError **error)
{
    guint8 passed[4096];

    while (cache->current == member && cache->position < offset + size) {
        const gssize got =
            cache->position < offset
                ? pull(cache, passed, MIN(sizeof passed, offset - cache->position), error)
                : pull(cache, into + (cache->position - offset), offset + size - cache->position,
                       error);

        if (got < 0)
            return FALSE;
    }
    return TRUE;
}

/* Takes what the head has off the front of the request. */
static gsize read_head(const PitMember *member, guint64 offset, guint8 *into, gsize size)
{
    const gsize part = MIN(size, head_size(member) - MIN(head_size(member), offset));

    if (part > 0)
        memcpy(into, member->head->data + offset, part);
    return part;
}

static gsize count_sound(const PitMember *member, guint64 offset, gsize size)
{
    return MIN(size, sound_size(member) - MIN(sound_size(member), offset));
}

static gboolean read_sound(PitCache *cache, PitMember *member, guint64 offset, guint8 *into,
                           gsize size, GError **error)
{
    const gsize held = read_head(member, offset, into, size);
    /* A small member is checked at once. Of one that needs a spool, a look at the start will do. */
    const gboolean streams = member->size > HEAD_SIZE
                                 ? member->may_stream || offset + size <= LONGEST_SKIP
                                 : !cache->is_solid && !fits_head(cache, member);

    if (held == size)
        return TRUE;
    if (!is_kept(member) && streams) {
        if (is_in_reach(cache, member, offset + held))
            return stream(cache, member, offset + held, into + held, size - held, error);
        if (can_start_stream(cache, member, offset + held))
            return go_to(cache, member, error) &&
                   stream(cache, member, offset + held, into + held, size - held, error);
    }
    if (!pit_cache_keep(cache, member, error))
        return FALSE;
    size = count_sound(member, offset, size);
    if (member->is_spooled)
        return pit_file_read_back(cache->spool, member->spool_offset + offset, into, size, error);
    read_head(member, offset, into, size);
    return TRUE;
}

gboolean pit_cache_read(PitCache *cache, PitMember *member, guint64 offset, guint8 *into,
                        gsize size, GError **error)
{
    if (!read_sound(cache, member, offset, into, count_sound(member, offset, size), error))
        return FALSE;

    const gsize sound = count_sound(member, offset, size);
    memset(into + sound, 0, size - sound);
    return TRUE;
}

void pit_cache_release(PitCache *cache, PitMember *member)
{
    if (cache->is_solid && (is_kept(member) || cache->current == member))
        return;
    drop_head(cache, member);
    member->is_unwanted = member->was_streamed;
}

void pit_cache_empty(PitCache *cache)
{
    stop(cache);
    g_clear_pointer(&cache->spool, pit_file_free);
    cache->spool_size = cache->passes = 0;
    for (guint i = 0; i < cache->members->len; i++) {
        PitMember *member = &g_array_index(cache->members, PitMember, i);

        drop_head(cache, member);
        member->is_spooled = member->was_streamed = FALSE;
    }
}
