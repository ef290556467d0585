<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-odi">
    <comment>Overdrive CD image</comment>
    <generic-icon name="media-optical"/>
    <!-- OpenDocument images end in .odi too, so the magic number decides. -->
    <glob pattern="*.odi"/>
    <magic priority="80">
      <match type="string" offset="0" value="OVERDRIVE IMAGE\0"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-ecm">
    <comment>ECM-packed file</comment>
    <generic-icon name="package-x-generic"/>
    <glob pattern="*.ecm"/>
    <magic>
      <match type="string" offset="0" value="ECM\0"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-optimizedobs">
    <comment>OptimizedObs game audio</comment>
    <glob pattern="*.oor"/>
  </mime-type>
</mime-info>
