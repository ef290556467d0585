/* Makes frames from the cells that change from row to row, which in real tables are few. */
#pragma once

#include "odb/frame.h"

typedef struct PitOdbBuilder PitOdbBuilder;

/* `columns` must outlive the result. */
PitOdbBuilder *pit_odb_builder_new(const PitOdbColumn *columns, int count);
void pit_odb_builder_free(PitOdbBuilder *builder);

/* In the order of the columns. A frame's first row sets them all; later ones may leave out those
 * that stay as they were. */
void pit_odb_builder_set_number(PitOdbBuilder *builder, int column, double number);
void pit_odb_builder_set_missing(PitOdbBuilder *builder, int column);
void pit_odb_builder_set_string(PitOdbBuilder *builder, int column, const char *text);
void pit_odb_builder_end_row(PitOdbBuilder *builder);

int pit_odb_builder_count_rows(const PitOdbBuilder *builder);
/* Whether a frame is as large as it should get. */
gboolean pit_odb_builder_is_full(const PitOdbBuilder *builder);
/* Then starts the next frame. */
GBytes *pit_odb_builder_finish(PitOdbBuilder *builder, const char *const *properties,
                               GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOdbBuilder, pit_odb_builder_free)
