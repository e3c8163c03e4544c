using System.Text.RegularExpressions;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.MassBank;

/// <summary>Reads MassBank records, one or several to a file. The authors and the licence stay with each spectrum.</summary>
internal static partial class MassBankReader
{
    /// <summary>A tag, with its subtag if it needs one, and the property's name in MSP.</summary>
    private static readonly (string Prefix, string Key)[] Kept =
    [
        ("CH$NAME:", "Name"),
        ("RECORD_TITLE:", "Title"),
        ("ACCESSION:", "DB#"),
        ("AUTHORS:", "Authors"),
        ("LICENSE:", "License"),
        ("COPYRIGHT:", "Copyright"),
        ("CH$FORMULA:", "Formula"),
        ("CH$EXACT_MASS:", "ExactMass"),
        ("CH$SMILES:", "SMILES"),
        ("CH$LINK: INCHIKEY", "InChIKey"),
        ("CH$LINK: CAS", "CAS#"),
        ("AC$INSTRUMENT:", "Instrument"),
        ("AC$INSTRUMENT_TYPE:", "Instrument_type"),
        ("AC$MASS_SPECTROMETRY: MS_TYPE", "Spectrum_type"),
        ("AC$MASS_SPECTROMETRY: ION_MODE", "Ion_mode"),
        ("PK$NUM_PEAK:", "Count"),
    ];

    public static bool Recognises(string text) => Signature().IsMatch(text);

    public static MassRun Read(InputFile file)
    {
        List<MassSpectrum> spectra = [];
        Dictionary<string, string> properties = new(StringComparer.OrdinalIgnoreCase);
        List<(double Mass, double Intensity)>? peaks = null;
        var (number, inPeaks) = (0, false);
        foreach (var range in file.Text.AsSpan().Split('\n'))
        {
            var line = file.Text[range].Trim();
            number++;
            if (line == "//")
            {
                EndRecord();
            }
            else if (line.StartsWith("PK$PEAK:", StringComparison.Ordinal))
            {
                (peaks, inPeaks) = ([], true);
            }
            else if (inPeaks && line.Length > 0 && !line.Contains(':'))
            {
                peaks?.Add(
                    line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries) is [var first, var second, ..]
                    && NumberText.TryParse(first, decimalComma: false, out var mass)
                    && NumberText.TryParse(second, decimalComma: false, out var intensity)
                        ? (mass, intensity)
                        : throw new InputException(file.Path, number, $"{InputException.Quote(line)} is not an m/z and an intensity.")
                );
            }
            else if (line.Length > 0)
            {
                inPeaks = false;
                if (Array.Find(Kept, tag => line.StartsWith(tag.Prefix, StringComparison.Ordinal)) is ({ } prefix, var key))
                {
                    properties.TryAdd(key == "Name" && properties.ContainsKey(key) ? "Synon" : key, line[prefix.Length..].Trim());
                }
            }
        }

        if (properties.Count > 0 || peaks is not null)
        {
            EndRecord();
        }

        return new MassRun(spectra);

        void EndRecord()
        {
            if (peaks is null)
            {
                throw new InputException(file.Path, number, "the MassBank record that ends here has no PK$PEAK. It may be cut short.");
            }

            if (properties.Remove("Count", out var count) && int.TryParse(count, out var declared) && declared != peaks.Count)
            {
                throw new InputException(
                    file.Path,
                    number,
                    $"the record that ends here declares {declared} peaks but has {peaks.Count}. It may be cut short."
                );
            }

            InputLimits.Require(file.Path, spectra.Count + 1, MassLimits.Scans, "spectra");
            spectra.Add(
                new MassSpectrum(peaks.Select(peak => peak.Mass).ToArray(), peaks.Select(peak => peak.Intensity).ToArray())
                {
                    Name = properties.Remove("Name", out var name)
                        ? name
                        : properties.GetValueOrDefault("Title") ?? properties.GetValueOrDefault("DB#"),
                    Properties = properties,
                }
            );
            (properties, peaks, inPeaks) = (new(StringComparer.OrdinalIgnoreCase), null, false);
        }
    }

    [GeneratedRegex(@"^[ \t]*(PK\$PEAK|CH\$NAME):", RegexOptions.Multiline)]
    private static partial Regex Signature();
}
