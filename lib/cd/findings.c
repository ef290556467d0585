#include "cd/findings.h"

#include "cd/sectors.h"

#define MAX_LISTED_FILES 5

static void clear_finding(gpointer finding)
{
    g_clear_pointer(&((PitFinding *)finding)->files, g_ptr_array_unref);
}

GArray *pit_findings_new(void)
{
    GArray *findings = g_array_new(FALSE, FALSE, sizeof(PitFinding));

    g_array_set_clear_func(findings, clear_finding);
    return findings;
}

PitFinding *pit_findings_add(GArray *findings, const PitTrack *track, int lba, PitFault fault)
{
    PitFinding *last =
        findings->len ? &g_array_index(findings, PitFinding, findings->len - 1) : NULL;

    if (last && last->fault == fault && last->lba + last->count == lba && lba > track->index[0])
        last->count++;
    else
        g_array_append_vals(findings, &(PitFinding){ fault, lba, 1, NULL }, 1);
    return &g_array_index(findings, PitFinding, findings->len - 1);
}

static int compare_findings(gconstpointer a, gconstpointer b)
{
    return ((const PitFinding *)a)->lba - ((const PitFinding *)b)->lba;
}

void pit_findings_sort(GArray *findings)
{
    g_array_sort(findings, compare_findings);
}

gboolean pit_findings_have_damage(const GArray *findings)
{
    for (guint i = 0; i < findings->len; i++) {
        if (pit_fault_is_damage(g_array_index(findings, PitFinding, i).fault))
            return TRUE;
    }
    return FALSE;
}

static char *describe(PitFault fault, const char *place, const GPtrArray *files)
{
    const gboolean is_status = fault == PIT_FAULT_UNREADABLE || fault == PIT_FAULT_UNCONFIRMED;
    g_autoptr(GString) names = g_string_new(NULL);

    pit_append_files(names, files);
    return g_strdup_printf("%s: %s%s%s%s", place, is_status ? "" : "sectors ",
                           is_status ? pit_fault_text(fault)->name
                                     : pit_fault_text(fault)->description,
                           names->len ? "; in" : "", names->str + (names->len > 0));
}

char *pit_finding_to_string(const PitFinding *finding)
{
    g_autofree char *place =
        pit_range_to_string(&(PitRange){ .lba = finding->lba, .count = finding->count });

    return describe(finding->fault, place, finding->files);
}

static void report_fault(const GArray *findings, PitFault fault, PitReport *report)
{
    g_autoptr(GArray) ranges = pit_ranges_new();
    g_autoptr(GPtrArray) files = g_ptr_array_new();

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        for (int k = 0; finding->fault == fault && k < finding->count; k++)
            pit_ranges_add(ranges, finding->lba + k, PIT_STATUS_GOOD);
        for (guint k = 0; finding->fault == fault && finding->files && k < finding->files->len;
             k++) {
            if (!files->len || !g_str_equal(files->pdata[files->len - 1], finding->files->pdata[k]))
                g_ptr_array_add(files, finding->files->pdata[k]);
        }
    }
    if (ranges->len == 0)
        return;

    g_autofree char *list = pit_ranges_to_string(ranges), *text = describe(fault, list, files);
    pit_report_add(report, PIT_DAMAGE, "%s", text);
}

void pit_findings_report(const GArray *findings, PitReport *report)
{
    for (PitFault fault = 0; fault < PIT_FAULT_COUNT; fault++) {
        if (pit_fault_is_damage(fault))
            report_fault(findings, fault, report);
    }
}

const PitTrack *pit_finding_track(const PitFinding *finding, const PitDisc *disc)
{
    return pit_disc_track_at(disc, finding->lba - (finding->fault == PIT_FAULT_TRUNCATED));
}

void pit_finding_add_file(PitFinding *finding, char *path)
{
    if (!finding->files)
        finding->files = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(finding->files, path);
}

void pit_append_files(GString *text, const GPtrArray *files)
{
    for (guint i = 0; files && i < MIN(files->len, MAX_LISTED_FILES); i++)
        g_string_append_printf(text, ", %s", (char *)files->pdata[i]);
    if (files && files->len > MAX_LISTED_FILES)
        g_string_append_printf(text, " and %u more files", files->len - MAX_LISTED_FILES);
}
