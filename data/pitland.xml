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
  <!-- shared-mime-info has the types of CUE, CHD, GDI, TOC and CDI. These three are named as CDemu
       names them, so that a desktop with both has each once. -->
  <mime-type type="application/x-nrg">
    <comment>Nero image</comment>
    <generic-icon name="media-optical"/>
    <glob pattern="*.nrg"/>
  </mime-type>
  <mime-type type="application/x-ccd">
    <comment>CloneCD image</comment>
    <!-- It is text, but Totem takes any kind of text/plain for a playlist. -->
    <generic-icon name="media-optical"/>
    <glob pattern="*.ccd"/>
    <magic>
      <match type="string" offset="0" value="[CloneCD]"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-mds">
    <comment>Alcohol 120% CD image</comment>
    <generic-icon name="media-optical"/>
    <glob pattern="*.mds"/>
    <magic>
      <match type="string" offset="0" value="MEDIA DESCRIPTOR"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-odi-lossless">
    <comment>ODI lossless audio</comment>
    <glob pattern="*.odia"/>
    <magic>
      <match type="string" offset="0" value="ODIa\x01"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-odb2">
    <comment>ODB-2 table of observations</comment>
    <generic-icon name="x-office-spreadsheet"/>
    <!-- OpenDocument databases end in .odb too, so the magic number decides. -->
    <glob pattern="*.odb"/>
    <magic priority="80">
      <match type="string" offset="0" value="\xff\xffODA"/>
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
