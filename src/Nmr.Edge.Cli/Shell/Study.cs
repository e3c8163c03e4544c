using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Shell;

/// <summary>One run of a command that reads a few tables and gives a report: its flags, its files and its clock.</summary>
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

    public ParseResult Flags => flags;

    public SettingValues Values { get; } = new(flags) { UseEnvironment = false };

    /// <summary>The files that a report names as its sources.</summary>
    public IReadOnlyList<InputFile> Inputs => _inputs;

    public bool Json => flags.GetValue(Commands.Json);

    /// <summary>The time spent in <see cref="Analyse"/> since it was last asked for, if the user wants it.</summary>
    public double? TakeElapsed()
    {
        var microseconds = Math.Round(_clock.Elapsed.TotalMicroseconds, 2);
        _clock.Reset();
        return flags.GetValue(Timing) ? microseconds : null;
    }

    /// <summary>Gives a command its action. A bad file is a failed input, not wrong usage.</summary>
    /// <param name="run">Gives false if some input failed.</param>
    public static Command Runs(Command command, Func<Study, bool> run, params Argument[] arguments)
    {
        Array.ForEach(arguments, command.Add);
        command.SetAction(flags =>
        {
            try
            {
                var study = new Study(flags);
                var words = arguments.SelectMany(argument => flags.GetResult(argument)?.Tokens ?? []).Select(token => token.Value);
                Commands.RefuseStrayFlags(flags, words, dashes: "--");
                _ = (study.OutputPath(Plot, ".svg"), study.OutputPath(Report, ".html"));
                return run(study) ? ExitStatus.Done : ExitStatus.Failed;
            }
            catch (InputException error)
            {
                Terminal.Error(error.Message);
                return ExitStatus.Failed;
            }
        });
        return command;
    }

    public static void Warn(IEnumerable<Flag> notes, string source)
    {
        foreach (var flag in notes)
        {
            Terminal.Warning($"{source}: {flag.Message} ({flag.Name})");
        }
    }

    public static void WriteJson<T>(T line, JsonTypeInfo<T> type) => Console.Out.Write(JsonSerializer.Serialize(line, type) + "\n");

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
            throw new InputException(source, error.Message);
        }
        finally
        {
            _clock.Stop();
        }
    }
}
