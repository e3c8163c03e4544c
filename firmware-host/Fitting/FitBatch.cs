using System.Diagnostics;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Plots;

namespace Nmr.Edge.Host.Fitting;

/// <summary>Fits every curve of every input, in order. One that fails is reported, and the rest carry on.</summary>
internal sealed class FitBatch(ReadOptions reading, FitOptions options, FitPrinter printer, ProgressBar progress, string? plotPath)
{
    private readonly List<(string Name, RelaxationFit Fit)> _plotted = [];
    private bool _allWell = true;

    /// <returns>Whether every input gave a fit.</returns>
    public bool Run(IEnumerable<string> inputs)
    {
        List<string> files = [];
        foreach (var input in inputs)
        {
            Attempt(() => files.AddRange(InputPaths.Expand(input)));
        }

        // A plot from an earlier run may lie among the data.
        files.RemoveAll(file => plotPath is not null && file.Length > 0 && Path.GetFullPath(file) == Path.GetFullPath(plotPath));
        foreach (var (index, file) in files.Index())
        {
            Attempt(() => FitFile(file, share => progress.Show((index + share) / files.Count)));
        }

        progress.Erase();
        printer.Finish();
        if (plotPath is not null && _plotted.Count > 0)
        {
            Attempt(() => Draw(plotPath));
        }

        return _allWell;
    }

    private void FitFile(string file, Action<double> report)
    {
        var trains = RelaxationFiles.Read(InputFile.Load(file), reading);
        foreach (var flag in trains.SelectMany(train => train.Flags).Distinct())
        {
            progress.Erase();
            Terminal.Warning($"{file}: {flag.Message}");
        }

        foreach (var (index, train) in trains.Index())
        {
            var start = Stopwatch.GetTimestamp();
            var fit = Relaxation.Fit(train, options);
            var row = new FitRow(file, train.Name, fit, 1e6 * (Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency);
            if (fit.Components.Count == 0)
            {
                Fail($"{row.Name}: {fit.Flags[^1].Message}");
            }

            if (!Console.IsOutputRedirected && printer.Streams)
            {
                progress.Erase();
            }

            printer.Add(row);
            if (plotPath is not null && !fit.Curve.Times.IsEmpty)
            {
                _plotted.Add(((row with { File = Path.GetFileName(file) }).Name, fit));
            }

            report((index + 1.0) / trains.Count);
        }
    }

    private void Draw(string path)
    {
        try
        {
            File.WriteAllText(path, FitPlot.ToSvg(_plotted));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"the plot cannot be written. {error.Message}");
        }
    }

    private void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (InputException error)
        {
            Fail(error.Message);
        }
    }

    private void Fail(string message)
    {
        progress.Erase();
        Terminal.Error(message);
        _allWell = false;
    }
}
