/* What an element asks of the source before its work is over. Only the source can complete the
 * image's checksums, and read its file system. The query is private to this plugin. */
#pragma once

#include <gst/gst.h>

#include "cd/audit.h"

/* Fails if upstream's image fails a checksum over the whole. */
gboolean gst_cd_check_upstream(GstPad *sink_pad, const gint *cancel, GError **error);
/* pit_consult() with upstream's reader, if it answers. */
GArray *gst_cd_consult_upstream(GstPad *sink_pad, const PitDisc *disc, const GArray *findings);
/* Posts a "cd-finding" message for each that is damage or protection, and warns of the damage. */
void gst_cd_post_findings(gpointer element, const PitDisc *disc, const GArray *findings);
/* The last two in one, for the audit of the element that the pad belongs to. */
void gst_cd_report_audit(GstPad *sink_pad, const PitDisc *disc, const PitAudit *audit);

gboolean gst_cd_query_is_closing(GstQuery *query);
/* Fails the query if whoever asks has been cancelled, and says so. */
gboolean gst_cd_query_give_up_closing(GstQuery *query);
/* No other thread may use the reader meanwhile, unless it vouches: that one is not read. */
void gst_cd_query_answer_closing(GstQuery *query, PitReader *reader);
