using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms isotopes</c>: a formula's cluster.</summary>
internal static class IsotopesCommand
{
    private static readonly Argument<string> Text = new("FORMULA") { Description = "Such as CH2Cl2 or (C4F9)3N." };
    private static readonly Setting Weakest = new("min-abundance", "X", "Leave out peaks under this share of the whole. Default: 0.00001.");
    private static readonly Setting Out = new("out", "FILE", "Write it as .csv or .msp.");

    public static Command Create() =>
        Subcommand("isotopes", "Compute a formula's isotope cluster at whole masses.", "C9H9BrO2", [Weakest, Out], [], Run, Text);

    public static MassSpectrum AsSpectrum(Formula formula, IReadOnlyList<IsotopePeak> peaks) =>
        new(peaks.Select(peak => (double)peak.Mz).ToArray(), peaks.Select(peak => peak.Abundance).ToArray()) { Name = formula.ToString() };

    private static void Run(Study study)
    {
        var batch = new MassBatch(study);
        var output = batch.Output(Out, ".csv", ".msp");
        Formula formula;
        try
        {
            formula = Formula.Parse(study.Flags.GetRequiredValue(Text));
        }
        catch (MassAnalysisException error)
        {
            throw new UsageException(error.Message);
        }

        var name = formula.ToString();
        var peaks = study.Analyse(name, () => IsotopePattern.Of(formula, study.Values.NotNegative(Weakest) ?? 1e-5));
        var line = new IsotopesLine(name, IsotopePattern.Of(formula, 0).Sum(peak => peak.Mass * peak.Abundance), peaks);
        var tallest = peaks.Max(peak => peak.Abundance);
        var section = new ReportSection(name)
        {
            Table =
            [
                ["m/z", "abundance", "%", "mean mass"],
                .. peaks.Select(peak =>
                    new[] { $"{peak.Mz}", Cell(peak.Abundance, "F6"), Cell(100 * peak.Abundance / tallest, "F2"), Cell(peak.Mass, "F4") }
                ),
            ],
            Facts = [("average mass", Cell(line.AverageMass, "F3"))],
            Plot = () => MassSpectrumPlots.Spectrum(name, "Calculated isotope cluster", AsSpectrum(formula, peaks)),
        };
        batch.Show(name, line, MassJson.Default.IsotopesLine, [], () => [section]);
        if (output is not null)
        {
            MassSpectrumFiles.Save(output, new MassRun([AsSpectrum(formula, peaks)]));
        }
    }
}
