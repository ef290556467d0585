#include "disc/closing.h"

#include "check/consult.h"
#include "common/messages.h"

#define CLOSING_QUERY "pitland-closing"

typedef struct {
    const PitDisc *disc;
    const GArray *audited; /* NULL asks for the checksums */
    const gint *cancel;

    GArray *findings;
    GError *error;
} Question;

static void ask(GstPad *sink_pad, Question *question)
{
    g_autoptr(GstQuery) query =
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new(CLOSING_QUERY, "question",
                                                                 G_TYPE_POINTER, question, NULL));

    gst_pad_peer_query(sink_pad, query);
}

gboolean gst_cd_check_upstream(GstPad *sink_pad, const gint *cancel, GError **error)
{
    Question question = { .cancel = cancel };

    ask(sink_pad, &question);
    if (question.error)
        g_propagate_error(error, question.error);
    return question.error == NULL;
}

GArray *gst_cd_consult_upstream(GstPad *sink_pad, const PitDisc *disc, const GArray *findings)
{
    Question question = { .disc = disc, .audited = findings };

    ask(sink_pad, &question);
    return question.findings ? question.findings : pit_consult(NULL, disc, findings);
}

gboolean gst_cd_query_is_closing(GstQuery *query)
{
    const GstStructure *structure = gst_query_get_structure(query);

    return GST_QUERY_TYPE(query) == GST_QUERY_CUSTOM && structure &&
           gst_structure_has_name(structure, CLOSING_QUERY);
}

static Question *question_of(GstQuery *query)
{
    Question *question = NULL;

    gst_structure_get(gst_query_get_structure(query), "question", G_TYPE_POINTER, &question, NULL);
    return question;
}

gboolean gst_cd_query_give_up_closing(GstQuery *query)
{
    Question *question = question_of(query);

    return !pit_check_cancel(question->cancel, &question->error);
}

static void finish_for(Question *question, PitReader *reader)
{
    const gint *own = reader->cancel;

    reader->cancel = question->cancel;
    pit_reader_finish(reader, &question->error);
    reader->cancel = own;
}

void gst_cd_query_answer_closing(GstQuery *query, PitReader *reader)
{
    Question *question = question_of(query);

    if (!question->audited && !reader->vouches)
        finish_for(question, reader);
    /* An element between the two may have changed the disc. */
    else if (question->audited && !question->findings &&
             pit_disc_lead_out(question->disc) == pit_disc_lead_out(reader->disc))
        question->findings = pit_consult(reader, question->disc, question->audited);
}

static GstStructure *describe(const PitDisc *disc, const PitFinding *finding)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    for (guint i = 0; finding->files && i < finding->files->len; i++)
        g_strv_builder_add(builder, finding->files->pdata[i]);

    g_auto(GStrv) files = g_strv_builder_end(builder);
    return gst_structure_new(
        "cd-finding", "kind", G_TYPE_STRING, pit_fault_text(finding->fault)->name, "class",
        G_TYPE_STRING, pit_fault_class_name(finding->fault), "lba", G_TYPE_INT, finding->lba,
        "count", G_TYPE_INT, finding->count, "track", G_TYPE_INT,
        pit_finding_track(finding, disc)->number, "files", G_TYPE_STRV, files, NULL);
}

void gst_cd_post_findings(gpointer element, const PitDisc *disc, const GArray *findings)
{
    g_autoptr(PitReport) report = pit_report_new();

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        if (pit_fault_is_suspect(finding->fault))
            gst_element_post_message(element,
                                     gst_message_new_element(element, describe(disc, finding)));
    }
    pit_findings_report(findings, report);
    gst_pit_post_report(element, report);
}

void gst_cd_report_audit(GstPad *sink_pad, const PitDisc *disc, const PitAudit *audit)
{
    g_autoptr(GArray) audited = pit_audit_findings(audit);
    g_autoptr(GArray) findings = gst_cd_consult_upstream(sink_pad, disc, audited);

    gst_cd_post_findings(GST_PAD_PARENT(sink_pad), disc, findings);
}
