using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>What <c>fit</c> and <c>ilt</c> do with each curve of a batch.</summary>
/// <param name="NewAnalysis">Makes an analysis that has kept nothing from earlier signals.</param>
internal sealed record CurveAnalysis<T>(Func<Func<Signal, T>> NewAnalysis, JsonTypeInfo<T> Json, CsvColumns<T> Csv, CurveTable<T> Table)
    where T : CurveLine
{
    /// <param name="summarise">Writes the summary file.</param>
    public void Run(
        RelaxationFlags flags,
        Func<List<T>, string> draw,
        BatchOutput? summary = null,
        Action<TextWriter, List<T>>? summarise = null
    )
    {
        var study = flags.Study;
        var batch = new Batch(study, flags.PlotPath) { Summary = summary };
        var print = study.Printer(Json, Table.Add, study.Timed ? Csv.Number("elapsed_us", line => line.ElapsedUs) : Csv);
        if (study.Timed && Platform.Handicap is { } handicap)
        {
            Terminal.Warning(handicap);
        }

        List<T> kept = [];
        var (analyse, rehearsed) = (NewAnalysis(), !study.Timed);
        batch.ForEach(Measurements, file => RelaxationFiles.ReadSignals(InputFile.Load(file), flags.Reading), (file, signals) =>
        {
            study.Warn(file, signals);
            foreach (var (index, signal) in signals.Index())
            {
                // A rehearsal has the code compiled, so that the first time is of the analysis. Nothing that it decomposed is kept.
                if (!rehearsed)
                {
                    Analyse(NewAnalysis(), file, signal);
                    rehearsed = true;
                }

                Report(Analyse(analyse, file, signal));
                batch.ShowProgress((index + 1.0) / signals.Count);
            }
        });
        Table.Print(study.Output);
        if (kept.Count > 0)
        {
            study.Try(() => batch.Draw(() => draw(kept)));
            summary?.Write(text => summarise?.Invoke(text, kept));
        }

        T Analyse(Func<Signal, T> analysis, string file, Signal signal) =>
            study.Analyse(file, () => analysis(signal)) with { File = file, Curve = signal.Name, ElapsedUs = study.TakeElapsed() };

        void Report(T line)
        {
            if (!line.HasNumbers)
            {
                study.Fail($"{line.Name}: {line.Notes[^1].Message}");
            }

            if (!Console.IsOutputRedirected && (study.Json || study.Csv))
            {
                study.Progress.Erase();
            }

            print(line);
            if ((batch.Plot ?? summary) is not null && line.HasPoints)
            {
                kept.Add(line);
            }
        }
    }

    /// <summary>A folder may also hold an experiment's other files.</summary>
    private static List<string> Measurements(string input)
    {
        List<string> files = [.. InputPaths.Expand(input)];
        return Directory.Exists(input) && files.RemoveAll(RelaxationFiles.IsCompanion) > 0 && files.Count == 0
            ? throw new InputException(input, "the folder holds no data files.")
            : files;
    }
}
