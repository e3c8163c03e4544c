using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Compounds;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>The user's own reference spectra, from a file, a folder or a glob.</summary>
internal static class UserLibrary
{
    public static readonly Setting Setting = new("library", "PATH", "Your reference spectra: a file or a folder.");
    public static readonly Setting Weighting = new(
        "weighting",
        "mz|root-mz",
        "A peak weighs the root of its intensity times its m/z, or times the root of its m/z. Default: mz."
    );

    /// <remarks>A folder may hold notes and licences too, so a file there that cannot be read is only warned of.</remarks>
    public static SpectralLibrary? Load(SettingValues values, MassBatch batch)
    {
        if (values.Path(Setting) is not { } path)
        {
            return null;
        }

        var weighting = values.Value<PeakWeighting>(
            Weighting,
            text => text switch
            {
                "mz" => PeakWeighting.Mass,
                "root-mz" => PeakWeighting.RootMass,
                _ => null,
            },
            "mz or root-mz"
        );
        List<MassSpectrum> entries = [];
        try
        {
            foreach (var file in InputPaths.Expand(path))
            {
                try
                {
                    entries.AddRange(LibraryFiles.Entries(batch.Load(file), batch.Options));
                }
                catch (InputException error) when (file != path)
                {
                    Terminal.Warning($"{error.Message} It is left out of the library.");
                }
            }
        }
        catch (InputException error)
        {
            throw new UsageException($"the library cannot be used. {error.Message}");
        }

        return entries.Count > 0
            ? new SpectralLibrary(entries, weighting ?? default)
            : throw new UsageException($"the library {path} holds no mass spectra.");
    }

    /// <summary>A run's spectra are compared over the masses that it scanned, so that an entry loses nothing for the others.</summary>
    public static (double, double)? ScannedRange(MassRun run) =>
        Queries.IsRun(run) && run.Scans.Where(scan => scan.Count > 0).Min(scan => (double?)scan.Masses.Span[0]) is { } lowest
            ? (lowest, MassSpectrum.HighestMass)
            : null;

    public static List<HitLine> Lines(IEnumerable<LibraryHit> hits) =>
        [.. hits.Select(hit => new HitLine(hit.Entry.Name ?? "", hit.Score, hit.ReverseScore, hit.Entry.Properties))];
}
