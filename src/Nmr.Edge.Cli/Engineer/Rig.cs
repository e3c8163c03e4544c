using System.CommandLine;
using System.Net;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware;
using Nmr.Edge.Messaging;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Samplers;

namespace Nmr.Edge.Cli.Engineer;

/// <summary>What the engineer's commands need from the host, which alone knows every setting and every kind of instrument.</summary>
/// <param name="Settings">All that the service takes.</param>
/// <param name="RigSettings">Those of them that choose the instrument, its sampler and its twin.</param>
/// <param name="RigOf">With nothing configured, the method decides which instrument is simulated.</param>
/// <param name="PlanOf">Reads the settings as the service does. The file stands in for the one that the flags name.</param>
internal sealed record Composition(
    Installation Installation,
    IReadOnlyList<Setting> Settings,
    IReadOnlyList<Setting> RigSettings,
    Func<SettingValues, Method?, Rig> RigOf,
    Func<ParseResult, InputFile?, ServicePlan> PlanOf
);

/// <summary>What the service would do with its settings.</summary>
/// <param name="Listen">The embedded broker's address, or null if it is off.</param>
internal sealed record ServicePlan(string Method, string DataFolder, BrokerAddress? Broker, IPEndPoint? Listen, Func<Method?, Rig> RigFor);

/// <summary>The instrument that a command drives, with its sampler: the configured one or, without one, a twin.</summary>
/// <param name="Bench">What the commands do differently for its family.</param>
/// <param name="Link">A core for a command, whose process starts at the first request. A twin's faults start at once.</param>
/// <param name="Check">Asks each part who it is, from this process.</param>
internal sealed record Rig(
    InstrumentSetup Setup,
    SamplerSettings Sampler,
    Bench Bench,
    Func<CoreLink> Link,
    Func<IEnumerable<Finding>> Check
)
{
    /// <inheritdoc cref="InstrumentSetup.MakeSafe"/>
    public Func<IEnumerable<Finding>> MakeSafe { get; init; } = Setup.MakeSafe;

    /// <summary>Does something with a sequence. What is not the method's mistake is then the configuration's.</summary>
    public static T BlameProbe<T>(Func<T> compile)
    {
        try
        {
            return compile();
        }
        catch (SequenceException error)
        {
            throw new UsageException($"In [probe] of the configuration, {error.Message}");
        }
    }

    /// <summary>Starts the core and waits for its board.</summary>
    /// <exception cref="BoardException">A device cannot be opened, or a chip does not answer.</exception>
    public static void Start(CoreLink core, CancellationToken cancellation)
    {
        string[] fatal = ["board-fault", "core-fault", "adc-fault", "synthesiser-fault", "dac-fault"];
        if (core.Wait(0, cancellation).Faults.FirstOrDefault(fault => fatal.Contains(fault.Name)) is { } fault)
        {
            throw new BoardException(fault.Message);
        }
    }

    /// <inheritdoc cref="InstrumentSetup.Accept"/>
    public Method Accept(Method method) =>
        BlameProbe(() =>
        {
            Setup.Accept(method);
            return method;
        });

    /// <summary>Checks the method, and asks nothing of the core yet.</summary>
    public SampleSource Open(InstrumentContext context) =>
        Sampler.Serve(BlameProbe(() => Setup.Open(context)), Setup.Shared.Core.WeighingUncertainty, TimeProvider.System);
}
