using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>What the user knows about an FID or a spectrum that its file may not say. Each setting overrides the file.</summary>
public sealed record SpectrumReadOptions
{
    /// <summary>The spectrometer's frequency.</summary>
    public double? Megahertz { get; init; }

    /// <summary>The shift at the centre of an FID's spectrum.</summary>
    public double? CentrePpm { get; init; }

    /// <summary>See <see cref="Fid.FilterDelay"/>.</summary>
    public double? FilterDelay { get; init; }

    /// <summary>Turns an FID's frequency sense round from what its format implies, for a spectrum that comes out mirrored.</summary>
    public bool Mirror { get; init; }

    /// <summary>See <see cref="NmrConditions.Nucleus"/>.</summary>
    public string? Nucleus { get; init; }

    /// <summary>How many of a table's units of time make a second.</summary>
    public double? TimeUnitsPerSecond { get; init; }

    /// <summary>Whether a table's decimal mark is the comma. Null finds out from the numbers.</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>A workbook's sheet, by name or by number from 1. Null takes the first that holds numbers.</summary>
    public string? Sheet { get; init; }

    /// <summary>Makes <c>13C</c> of <c>C13</c>, <c>^13C</c> and their like. Null if the text names no nucleus.</summary>
    public static string? NucleusNamed(string text) => SpectrumParts.Nucleus(text);

    /// <summary>Takes a first column of numbers for shifts, where the table could also be an FID with no header, or spectra in rows.</summary>
    public bool ExpectsColumns { get; init; }

    internal Signal ApplyTo(Signal signal) =>
        signal switch
        {
            Fid fid => fid with
            {
                Megahertz = Megahertz ?? fid.Megahertz,
                CentrePpm = CentrePpm ?? fid.CentrePpm,
                Referencing = CentrePpm is null ? fid.Referencing : Referencing.Set,
                FilterDelay = FilterDelay ?? fid.FilterDelay,
                StatedLateness = FilterDelay is null ? fid.StatedLateness : null,
                StoredPhase = FilterDelay is null && !Mirror ? fid.StoredPhase : null,
                IsReversed = fid.IsReversed != Mirror,
                Conditions = ApplyTo(fid.Conditions),
            },
            Spectrum spectrum => spectrum with { Megahertz = Megahertz ?? spectrum.Megahertz, Conditions = ApplyTo(spectrum.Conditions) },
            _ => signal,
        };

    private NmrConditions ApplyTo(NmrConditions conditions) =>
        conditions with
        {
            Nucleus = SpectrumParts.Nucleus(Nucleus) ?? conditions.Nucleus,
        };
}
