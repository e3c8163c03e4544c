using System.CommandLine;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Host.Service;

namespace Nmr.Edge.Host.Upkeep;

internal static class TolerantSettings
{
    /// <summary>Passes over keys that it does not know. The package's version looks after an instrument whose configuration is for a later one.</summary>
    public static SettingValues Of(ParseResult flags) =>
        new SettingValues(flags).Path(ServiceSettings.Config) is { } path
            ? new(flags) { Configuration = (TomlSection.Parse(InputFile.Load(path), int.MaxValue), Path.GetDirectoryName(path) ?? "") }
            : new(flags);
}
