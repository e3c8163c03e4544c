using System.CommandLine;
using System.Text.Json;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge convert</c> for mass spectra.</summary>
internal static class MassConversion
{
    /// <summary>A table could hold anything, so it counts as mass spectra only on its way to a format of theirs.</summary>
    /// <returns>False, having done nothing, if the input is something else.</returns>
    public static bool TryConvert(ParseResult flags, string input, string output)
    {
        var format = MassSpectrumFiles.FormatOf(output);
        var onlyForMassSpectra = format is not (null or MassFormat.Csv);
        if (!onlyForMassSpectra && (Directory.Exists(input) || !MassSpectrumFiles.Recognises(InputFile.Load(input))))
        {
            return false;
        }

        if (format is null)
        {
            throw new UsageException($"OUT must end in .cdf, .mzML, .msp or .csv for mass spectra, and \"{output}\" does not.");
        }

        // A folder of records becomes one library.
        var options = MassSettings.ReadOptions(new SettingValues(flags) { UseEnvironment = false });
        var files = Directory.Exists(input) ? InputPaths.Expand(input) : [input];
        OutputPaths.RefuseOverwriting(files, output);
        var runs = files.Select(file => MassSpectrumFiles.Read(InputFile.Load(file), options)).ToList();
        var run = runs is [var only]
            ? only
            : new([
                .. runs.SelectMany(each =>
                    each.Scans.Select(scan => scan with { Name = scan.Name ?? Path.GetFileNameWithoutExtension(each.Name), Time = null })
                ),
            ]);
        Study.Warn(runs.SelectMany(each => each.Flags).Distinct(), input);
        MassSpectrumFiles.Save(output, run);
        foreach (var loss in MassSpectrumFiles.Losses(run, format.Value))
        {
            Terminal.Warning($"{output}: {loss}");
        }

        var line =
            run.Scans.Count > 0
                ? new ConvertLine(input, output, "mass-spectrum", run.Scans.Count, run.Scans.Sum(scan => scan.Count))
                : new ConvertLine(input, output, "chromatogram", 1, run.Chromatograms[0].Count);
        Console.WriteLine(
            flags.GetValue(Commands.Json)
                ? JsonSerializer.Serialize(line, ConvertJson.Default.ConvertLine)
                : Terminal.Plain(
                    $"{output}: {(run.Scans.Count > 0 ? $"{line.Signals} mass spectra" : "a chromatogram")} of {line.Points} points"
                )
        );
        return true;
    }
}
