/* ecmenc packs any stream of bytes as ECM.
 *
 *   gst-launch-1.0 filesrc location=game.bin ! ecmenc ! filesink location=game.bin.ecm
 */
#include "ecm/elements.h"

#include "codec/ecm_encoder.h"
#include "common/driver.h"

struct _GstEcmEnc {
    GstDriver driver;
    PitEcmEncoder *encoder;
};

G_DEFINE_TYPE(GstEcmEnc, gst_ecm_enc, GST_TYPE_ELEMENT)

static GstCaps *open_stream(GstDriver *driver, G_GNUC_UNUSED guint64 *duration,
                            G_GNUC_UNUSED GError **error)
{
    GST_ECM_ENC(driver)->encoder = pit_ecm_encoder_new(gst_input_read, driver->input);
    return gst_pad_get_pad_template_caps(driver->source);
}

static void close_stream(GstDriver *driver)
{
    g_clear_pointer(&GST_ECM_ENC(driver)->encoder, pit_ecm_encoder_free);
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    GstEcmEnc *enc = GST_ECM_ENC(driver);
    g_autoptr(GBytes) piece = NULL;

    gst_driver_start_segment(driver);
    if (!pit_ecm_encoder_next(enc->encoder, &piece, error))
        return GST_FLOW_ERROR;
    return piece ? gst_driver_push_bytes(driver, gst_buffer_new_wrapped_bytes(piece))
                 : GST_FLOW_EOS;
}

static void gst_ecm_enc_class_init(GstEcmEncClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "ecmenc",
        .name = "ECM encoder",
        .klass = "Codec/Encoder",
        .description = "Leaves out the EDC and ECC of the CD sectors in a stream",
        .sink_caps = "ANY",
        .source_caps = GST_ECM_CAPS,
    };

    gst_driver_class_init(klass, &info);
}

static void gst_ecm_enc_init(GstEcmEnc *enc)
{
    static const GstDriverClass klass = {
        .format = GST_FORMAT_BYTES,
        .need = GST_INPUT_ANY_BYTES,
        .open = open_stream,
        .close = close_stream,
        .step = step,
    };

    gst_driver_init(&enc->driver, &klass);
}
