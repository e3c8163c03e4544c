using System.CommandLine;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Messaging;

namespace Nmr.Edge.Cli.Shell;

/// <summary>The configuration and the data folder, which the commands share with the service.</summary>
/// <param name="keys">Every key and section that a configuration may have. Only the service knows them all.</param>
internal sealed class Installation(Func<IEnumerable<string>> keys)
{
    public const string LineMethod = "oilseed";

    public static readonly Setting Config = new("config", "FILE", "A TOML file of settings. Flags and NMR_EDGE_* variables override it.");
    public static readonly Setting Data = new(
        "data",
        "DIR",
        "The folder for the journal, and for your methods and calibrations. Default: your data folder."
    );
    public static readonly Setting Method = new(
        "method",
        "NAME|FILE",
        "A method's name or TOML file. Default: oilseed, or relaxation with --inbox."
    );

    private const int Format = 1;

    public static string? MethodOf(SettingValues values) =>
        values.Text(Method)?.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) == true ? values.Path(Method) : values.Text(Method);

    public static string DataFolderOf(SettingValues values) =>
        values.Path(Data)
        ?? Path.Join(
            Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
            "nmr-edge"
        );

    public static string? InstrumentOf(SettingValues values, Setting setting) =>
        values.Text(setting) is not { } name ? null
        : Topics.IsInstrumentName(name) ? name
        : throw values.Wrong(setting, "stands in MQTT topics, so it must be up to 64 letters, digits, dots, dashes and underscores.");

    /// <summary>Passes over keys that it does not know. The package's version looks after an instrument whose configuration is for a later one.</summary>
    public static SettingValues TolerantValuesOf(ParseResult flags) =>
        new SettingValues(flags).Path(Config) is { } path
            ? new(flags) { Configuration = (TomlSection.Parse(InputFile.Load(path), int.MaxValue), Path.GetDirectoryName(path) ?? "") }
            : new(flags);

    /// <summary>The flags and the environment, over the configuration file that they name.</summary>
    /// <param name="configuration">Stands in for that file.</param>
    public SettingValues ValuesOf(ParseResult flags, InputFile? configuration = null)
    {
        var values = new SettingValues(flags);
        if ((configuration?.Path ?? values.Path(Config)) is not { } path)
        {
            return values;
        }

        var root = TomlSection.Parse(configuration ?? InputFile.Load(path), Format);
        root.Allow([.. keys()]);
        return new SettingValues(flags) { Configuration = (root, Path.GetDirectoryName(path) ?? "") };
    }

    public string DataFolderOf(ParseResult flags) => DataFolderOf(ValuesOf(flags));
}
