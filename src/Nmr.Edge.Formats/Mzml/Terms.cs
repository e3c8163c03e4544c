using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Mzml;

/// <summary>A term of the PSI-MS vocabulary or the unit ontology (both CC BY).</summary>
internal sealed record Term(string Accession, string Name);

internal static class Terms
{
    public static readonly Term Ms1Spectrum = new("MS:1000579", "MS1 spectrum"),
        MsnSpectrum = new("MS:1000580", "MSn spectrum"),
        SelectedIonSpectrum = new("MS:1000582", "SIM spectrum"),
        WindowFrom = new("MS:1000501", "scan window lower limit"),
        WindowTo = new("MS:1000500", "scan window upper limit"),
        NegativeScan = new("MS:1000129", "negative scan"),
        Level = new("MS:1000511", "ms level"),
        Centroid = new("MS:1000127", "centroid spectrum"),
        Profile = new("MS:1000128", "profile spectrum"),
        Title = new("MS:1000796", "spectrum title"),
        TotalIonCurrent = new("MS:1000285", "total ion current"),
        NoCombination = new("MS:1000795", "no combination"),
        StartTime = new("MS:1000016", "scan start time"),
        Float32 = new("MS:1000521", "32-bit float"),
        Float64 = new("MS:1000523", "64-bit float"),
        Int32 = new("MS:1000519", "32-bit integer"),
        Int64 = new("MS:1000522", "64-bit integer"),
        Zlib = new("MS:1000574", "zlib compression"),
        NoCompression = new("MS:1000576", "no compression"),
        MassArray = new("MS:1000514", "m/z array"),
        IntensityArray = new("MS:1000515", "intensity array"),
        TimeArray = new("MS:1000595", "time array"),
        TotalIonChromatogram = new("MS:1000235", "total ion current chromatogram"),
        IonCurrentChromatogram = new("MS:1000810", "ion current chromatogram"),
        Software = new("MS:1000799", "custom unreleased software tool"),
        InstrumentModel = new("MS:1000031", "instrument model"),
        IonizationType = new("MS:1000008", "ionization type"),
        AnalyserType = new("MS:1000443", "mass analyzer type"),
        DetectorType = new("MS:1000026", "detector type"),
        Conversion = new("MS:1000544", "Conversion to mzML"),
        MassUnit = new("MS:1000040", "m/z"),
        Counts = new("MS:1000131", "number of detector counts"),
        Second = new("UO:0000010", "second");

    /// <summary>The terms that say the same as a condition of the run.</summary>
    public static readonly (string Key, string Value, Term Term)[] Conditions =
    [
        (RunConditions.Polarity, "Positive Polarity", new("MS:1000130", "positive scan")),
        (RunConditions.Polarity, "Negative Polarity", NegativeScan),
        (RunConditions.Ionization, "Electron Impact", new("MS:1000389", "electron ionization")),
        (RunConditions.Ionization, "Electrospray Ionization", new("MS:1000073", "electrospray ionization")),
        (RunConditions.Analyser, "Quadrupole", new("MS:1000081", "quadrupole")),
        (RunConditions.Analyser, "Magnetic Sector", new("MS:1000080", "magnetic sector")),
        (RunConditions.Detector, "Electron Multiplier", new("MS:1000253", "electron multiplier")),
        (RunConditions.Detector, "Faraday Cup", new("MS:1000112", "faraday cup")),
    ];
}
