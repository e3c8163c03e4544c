using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Shell;

/// <summary>One run of a command that analyses files: its flags, its files, its clock, its output and its exit status.</summary>
internal sealed class Study(ParseResult flags)
{
    public static readonly Setting Plot = new("plot", "FILE.svg", "Draw it.");
    public static readonly Setting Report = new("report", "FILE.html", "Write it as one self-contained page, with its plots.");
    public static readonly Option<bool> Timing = new("--timing")
    {
        Description = "Add elapsed_us, the time of the analysis alone, to JSON.",
    };

    private readonly List<InputFile> _inputs = [];
    private readonly Stopwatch _clock = new();
    private (InputFile File, DataTable Table)? _latest;
    private StreamWriter? _output;

    public ParseResult Flags => flags;

    public SettingValues Values { get; } = SettingValues.OfFlags(flags);

    /// <summary>The files that a report names as its sources.</summary>
    public IReadOnlyList<InputFile> Inputs => _inputs;

    public bool Json => flags.GetValue(Commands.Json);

    public bool Csv => Has("--csv");

    public bool Timed => Has(Timing.Name);

    /// <summary>What was typed besides the flags.</summary>
    public IEnumerable<string> Words =>
        flags.CommandResult.Children.OfType<ArgumentResult>().SelectMany(given => given.Tokens).Select(token => token.Value);

    /// <summary>Standard output. Unless that is a terminal, it is held back until it is flushed or the command ends.</summary>
    public TextWriter Output => _output ??= Terminal.OpenOutput(flushes: !Console.IsOutputRedirected);

    public ProgressBar Progress { get; } = ProgressBar.OnTerminal();

    /// <summary>Some input failed, which the exit status will say.</summary>
    public bool Failed { get; set; }

    /// <summary>The time spent in <see cref="Analyse"/> since it was last asked for, if the user wants it.</summary>
    public double? TakeElapsed()
    {
        var microseconds = Math.Round(_clock.Elapsed.TotalMicroseconds, 2);
        _clock.Reset();
        return Timed ? microseconds : null;
    }

    /// <summary>Gives a command its action. A bad file is a failed input, not wrong usage.</summary>
    public static Command Runs(Command command, Action<Study> run, params Argument[] arguments) => Runs(command, "--", run, arguments);

    /// <param name="dashes">An argument that starts so, and is no file, is refused as a mistyped flag. Null refuses none.</param>
    public static Command Runs(Command command, string? dashes, Action<Study> run, params Argument[] arguments) =>
        command.With(arguments).Runs(flags =>
        {
            var study = new Study(flags);
            Commands.RefuseStrayFlags(flags, dashes is null ? [] : study.Words, dashes ?? "");
            _ = (study.OutputPath(Plot, ".svg"), study.OutputPath(Report, ".html"));
            try
            {
                study.Try(() => run(study));
                return study.Failed ? ExitStatus.Failed : ExitStatus.Done;
            }
            finally
            {
                study.Progress.Erase();
                study._output?.Dispose();
            }
        });

    public static void Warn(IEnumerable<Flag> notes, string source)
    {
        foreach (var flag in notes)
        {
            Terminal.Warning($"{source}: {flag.Message} ({flag.Name})");
        }
    }

    public static void WriteJson<T>(T line, JsonTypeInfo<T> type, TextWriter? output = null) =>
        (output ?? Console.Out).Write(JsonSerializer.Serialize(line, type) + "\n");

    /// <summary>Warns once of each thing that a file's reader noted.</summary>
    public void Warn(string file, IEnumerable<Signal> signals)
    {
        foreach (var flag in signals.SelectMany(signal => signal.Flags).Distinct())
        {
            Progress.Erase();
            Terminal.Warning($"{file}: {flag.Message}");
        }
    }

    /// <summary>Does a part of the work. If a file is at fault, that is reported and the command goes on.</summary>
    public void Try(Action work)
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

    public void Fail(string message)
    {
        Progress.Erase();
        Terminal.Error(message);
        Failed = true;
    }

    /// <summary>Each of a repeatable flag's numbers.</summary>
    public double[] Numbers(Option<string[]> option) =>
        Array.ConvertAll(flags.GetValue(option) ?? [], text =>
            SettingValues.ParseNumber(text)
            ?? throw new UsageException($"{option.Name} must be a number with a decimal point, not \"{text}\".")
        );

    public string? OutputPath(Setting setting, string extension) => Values.OutputPath(setting, extension);

    public InputFile Load(string path) => Cite(InputFile.Load(path));

    /// <summary>Has the report name a file as a source.</summary>
    public InputFile Cite(InputFile file)
    {
        // A copy does not hold on to the decoded text.
        _inputs.Add(new InputFile(file.Path, file.Content));
        return file;
    }

    public DataTable Table(string path) => Table(Load(path));

    /// <remarks>A table of spectra is looked at before it is read, and is too large to split twice.</remarks>
    public DataTable Table(InputFile file, bool headerIsCertain = false)
    {
        if (_latest is not var (read, table) || read != file || table.Header is null)
        {
            var options = ReadSettings.TableFrom(Values) with { HeaderIsCertain = headerIsCertain };
            _latest = (file, table = DataTable.Read(file, options));
        }

        return table;
    }

    public void ForgetTable() => _latest = null;

    /// <summary>Times an analysis, and blames the file for what the analysis refuses.</summary>
    public T Analyse<T>(string source, Func<T> analysis)
    {
        _clock.Start();
        try
        {
            return analysis();
        }
        catch (ArgumentException error)
        {
            _clock.Reset();
            throw new InputException(source, error.Message);
        }
        finally
        {
            _clock.Stop();
        }
    }

    /// <remarks>It goes by name, because each command words the help of these switches for itself.</remarks>
    private bool Has(string name) => flags.CommandResult.Command.Options.Any(option => option.Name == name) && flags.GetValue<bool>(name);
}
