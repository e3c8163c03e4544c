using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Processes an FID or a spectrum. Each named region becomes a value, and the spectrum is left for later steps.</summary>
internal sealed class SpectrumStep : AnalysisStep
{
    private const string Total = "total",
        ShareSuffix = "_share";

    private static readonly Flag NoWhole = Flag.Invalid(
        "no-reference-area",
        "The area that the others are a share of does not stand out from the noise."
    );

    private readonly SpectrumOptions _options;
    private readonly IReadOnlyList<string> _names;

    /// <summary>The regions that make up 100 %. Empty where no shares are asked for.</summary>
    private readonly int[] _whole;

    public SpectrumStep(TomlSection section)
    {
        section.Allow(["step", "regions", "relative_to", .. SpectrumKeys.Processing]);
        var regions = section.Section("regions");
        _names = regions?.Keys ?? [];
        if (_names.FirstOrDefault(name => name is Total || !name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')) is { } bad)
        {
            throw regions!.Error(bad, $"a region cannot be called \"{bad}\". Use letters, digits and _, and not \"{Total}\".");
        }

        _options = SpectrumKeys.Read(section) with { Regions = [.. _names.Select(name => SpectrumKeys.Region(regions!, name))] };
        _whole = section.Text("relative_to") switch
        {
            null => [],
            Total when _names.Count > 0 => [.. Enumerable.Range(0, _names.Count)],
            var name when _names.Contains(name) => [_names.ToList().IndexOf(name)],
            var name => throw section.Error(
                "relative_to",
                $"relative_to must name a region, or be \"{Total}\" for their sum. {Spelling.Suggest(name, _names)}"
            ),
        };
    }

    public override IEnumerable<(string Name, bool IsTime)> Gives =>
        _names.Select(name => name + ShareSuffix).Where(_ => _whole.Length > 0).Concat(_names).Select(name => (name, false));

    public override void Apply(Sample sample, Findings findings)
    {
        if (sample.Signal is not (Fid or Spectrum))
        {
            // Where there is no signal at all, its source has said why.
            findings.Flags.AddRange(
                sample.Signal is null && !findings.IsValid ? [] : [WrongSignal.Flag("spectrum", "an FID or a spectrum")]
            );
            return;
        }

        var result = SpectrumAnalysis.Analyse(sample.Signal, _options);
        findings.Flags.AddRange([.. result.Flags.Except(findings.Flags)]);
        findings.Processed = result.Spectrum;
        findings.Workings.Add(result);
        for (var i = 0; i < _names.Count && _whole.Length > 0; i++)
        {
            if (result.Share(i, _whole, 100, "%") is { } share)
            {
                findings.Values[_names[i] + ShareSuffix] = share;
            }
            else if (findings.IsValid)
            {
                findings.Flags.Add(NoWhole);
            }
        }

        foreach (var (name, region) in _names.Zip(result.Areas))
        {
            if (region.Area is { } area)
            {
                findings.Values[name] = area;
            }
        }
    }
}
