#include "verify_report.h"

#include "console.h"
#include "summary.h"

#define MAX_LINES_OF_A_KIND 20

static void print_rip(const PitAccurateResult *rip)
{
    g_autofree char *text = pit_accurate_result_to_string(rip);

    cli_print("            %s", text);
}

static void print_ctdb_track(const PitCtdbCheck *check, int position)
{
    cli_print("            CUETools: the same as %d of %d rip%s", check->track_confidence[position],
              check->submissions, check->submissions == 1 ? "" : "s");
}

static void print_tracks(const PitVerification *verification)
{
    const PitDisc *disc = verification->disc;

    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];
        const PitHashes *hashes = &verification->verdict->hashes[i];
        g_autofree char *text = g_strdup_printf("  CRC32 %s  MD5 %s  SHA-1 %s", hashes->crc32,
                                                hashes->md5, hashes->sha1);

        cli_print("  Track %02d  %-5s  %6d sectors%s%s", track->number,
                  pit_track_mode_name(track->mode), track->end - track->index[0],
                  verification->verdict->has_hashes ? text : "",
                  verification->match.level == PIT_MATCH_PART && !verification->match.tracks[i]
                      ? "  (not as in the DAT)"
                      : "");
        if (verification->rips[i].matches)
            print_rip(&verification->rips[i]);
        if (verification->ctdb && pit_ctdb_check_has_track(verification->ctdb, i))
            print_ctdb_track(verification->ctdb, i);
    }
}

static void print_place(const PitDisc *disc, const PitFinding *finding)
{
    const PitTrack *track = pit_finding_track(finding, disc);
    g_autofree char *range =
        pit_range_to_string(&(PitRange){ .lba = finding->lba, .count = finding->count });
    g_autofree char *time = pit_track_format_time(track, finding->lba);
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "    %s: track %d", range, track->number);
    if (track->mode == PIT_TRACK_AUDIO)
        g_string_append_printf(line, " at %s", time);
    pit_append_files(line, finding->files);
    cli_print("%s", line->str);
}

static void print_fault(const PitVerification *verification, PitFault fault)
{
    const GArray *findings = verification->verdict->findings;
    const gboolean is_damage = pit_fault_is_damage(fault);
    g_autoptr(GArray) ranges = pit_ranges_new();
    int sectors = 0, lines = 0;

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        if (finding->fault == fault) {
            g_array_append_vals(ranges, &(PitRange){ .lba = finding->lba, .count = finding->count },
                                1);
            sectors += finding->count;
        }
    }
    if (sectors == 0 || (cli_quiet && !is_damage))
        return;

    g_autofree char *list = pit_ranges_to_string(ranges);
    cli_print("  %s: %d sector%s %s%s%s", pit_fault_class_name(fault), sectors,
              sectors == 1 ? "" : "s", pit_fault_text(fault)->description, is_damage ? "" : "; ",
              is_damage ? "" : list);
    for (guint i = 0; is_damage && i < findings->len && lines < MAX_LINES_OF_A_KIND; i++) {
        if (g_array_index(findings, PitFinding, i).fault == fault) {
            print_place(verification->disc, &g_array_index(findings, PitFinding, i));
            lines++;
        }
    }
    if (is_damage && ranges->len > MAX_LINES_OF_A_KIND)
        cli_print("    and %u more places, which --json lists", ranges->len - MAX_LINES_OF_A_KIND);
}

void cli_print_verification(const PitVerification *verification)
{
    cli_print("%s: %s", verification->name, verification->result);
    if (verification->has_dat)
        cli_print_match("  ", &verification->match);
    if (verification->ctdb) {
        g_autofree char *verdict = pit_ctdb_check_to_string(verification->ctdb);

        cli_print("  CUETools database: %s", verdict);
    }
    if (!cli_quiet)
        print_tracks(verification);
    for (PitFault fault = PIT_FAULT_NONE + 1; fault < PIT_FAULT_COUNT; fault++)
        print_fault(verification, fault);
}
