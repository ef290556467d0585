#include "check/consult.h"

#include "cd/protection.h"
#include "iso9660/cut.h"
#include "iso9660/owners.h"

typedef struct {
    PitIsoVolume *volume;
    PitIsoOwners *owners;
    int safedisc_start;
    gboolean has_rot;
} Files;

static void clear_files(Files *files)
{
    g_clear_pointer(&files->owners, pit_iso_owners_free);
    g_clear_pointer(&files->volume, pit_iso_volume_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Files, clear_files)

/* The damage may have hit the file system itself, so whatever can be read of it is used. */
static void read_files(Files *files, PitReader *reader, const PitDisc *disc)
{
    static const char *const markers[] = { PIT_SAFEDISC_FILE, PIT_SAFEDISC_LITE_FILE };

    files->volume = reader ? pit_iso_volume_salvage(reader) : NULL;
    files->owners = pit_iso_owners_new(files->volume, disc);
    files->safedisc_start = PIT_SAFEDISC_END;
    files->has_rot = pit_reader_has_rot(reader);
    for (gsize i = 0; files->volume && i < G_N_ELEMENTS(markers); i++) {
        const PitIsoEntry *marker = pit_iso_volume_find(files->volume, markers[i], &(guint){ 0 });

        if (marker)
            files->safedisc_start = (int)MIN((guint32)files->safedisc_start, marker->lba);
    }
}

/* What a dumper may make of a sector that it cannot read. */
static gboolean may_be_safedisc(const Files *files, PitFault fault, int lba)
{
    if (lba <= files->safedisc_start || lba >= PIT_SAFEDISC_END)
        return FALSE;
    if (fault == PIT_FAULT_UNREADABLE || fault == PIT_FAULT_UNCONFIRMED)
        return !files->has_rot;
    return fault == PIT_FAULT_FRAMING || fault == PIT_FAULT_EDC || fault == PIT_FAULT_FILLER;
}

static PitFault reconsider(const Files *files, PitFault fault, int lba)
{
    const gboolean is_in_file = pit_iso_entry_at(files->owners, lba) != NULL;

    if (pit_iso_is_unused(files->owners, lba))
        return may_be_safedisc(files, fault, lba) ? PIT_FAULT_SAFEDISC : fault;
    if (fault == PIT_FAULT_FILLER)
        return is_in_file ? PIT_FAULT_FILLED_FILE : PIT_FAULT_EDC;
    return is_in_file && !pit_fault_is_damage(fault) ? PIT_FAULT_FRAMING : fault;
}

/* A drive has its own evidence for a flaw that it calls good. */
static gboolean is_vouched_for(const PitReader *reader, PitFault fault)
{
    return reader && reader->vouches && fault != PIT_FAULT_UNREADABLE &&
           fault != PIT_FAULT_UNCONFIRMED;
}

static void add_reconsidered(GArray *result, const Files *files, const PitTrack *track,
                             const PitFinding *finding)
{
    const PitIsoEntry *named = NULL;

    for (int lba = finding->lba; lba < finding->lba + finding->count; lba++) {
        const PitIsoEntry *owner = pit_iso_entry_at(files->owners, lba);
        PitFinding *added =
            pit_findings_add(result, track, lba, reconsider(files, finding->fault, lba));

        if (owner && (owner != named || !added->files))
            pit_finding_add_file(added, pit_iso_entry_label(named = owner));
    }
}

/* The names of files are only as sure as what was assumed to find them. */
static void tell_guesses(Files *files, PitReader *image, const GArray *findings)
{
    gboolean names_files = FALSE;

    for (guint i = 0; i < findings->len; i++)
        names_files |= g_array_index(findings, PitFinding, i).files != NULL;
    if (names_files && !files->volume)
        files->volume = pit_iso_volume_salvage(image);
    if (names_files && files->volume)
        pit_iso_volume_tell_guesses(files->volume, image);
}

GArray *pit_consult(PitReader *reader, const PitDisc *disc, const GArray *findings)
{
    PitReader *image = reader && !reader->vouches ? reader : NULL;
    GArray *result = pit_findings_new();
    g_auto(Files) files = { 0 };

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);
        const PitTrack *track = pit_finding_track(finding, disc);

        if (is_vouched_for(reader, finding->fault))
            continue;
        if (track->mode == PIT_TRACK_AUDIO ||
            (!pit_fault_is_suspect(finding->fault) && finding->fault != PIT_FAULT_AUDIO_IN_GAP)) {
            g_array_append_vals(result, finding, 1);
            continue;
        }
        if (!files.owners)
            read_files(&files, image, disc);
        add_reconsidered(result, &files, track, finding);
    }
    if (image) {
        pit_iso_find_cut(image, files.volume, result);
        tell_guesses(&files, image, result);
    }
    pit_findings_sort(result);
    return result;
}
