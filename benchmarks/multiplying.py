"""Five years of work, copied in SQL from the seed's rows. For `Laboratory.call`, on PostgreSQL.

A copy keeps its model's frozen content, files and seals, so it would not pass `lims verify`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, models, transaction

from benchmarks.seed import Seed
from calibration.models import Run, StandardUse, Step, Submission
from certificates.models import Certificate, FactUse, LastCalibration
from lims.audit.models import AuditEntry, ChainLink
from lims.core.lists.keys import fill_keys
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.orders.models import CalibrationRequest, Order, OrderItem

# The copies' ids start above the seed's.
FIRST = 1000
# The work in hand is the same at every size: runs in each unfinished state, and orders.
WAITING, UNSTARTED, NOT_COLLECTED = 30, 10, 40
_BOX, _VISITS, _DAYS = 5, 3, 1825
_CITIES = "天津 北京 河北 山东 江苏 浙江 上海 广东 四川 湖北 辽宁 山西 河南 安徽 福建 陕西 重庆"
_TRADES = "化工 制药 食品 检测 环保 生物 材料 石化 涂料 水务 酿造"
_BRANDS = (
    "华 泰 恒 信 安 康 瑞 丰 达 通 宏 远 金 源 盛 隆 新 博 海 润 嘉 和 永 昌 正 兴 中 科 联 创 德 力 "
    "宝 利 光 明 长 青 万 顺 鼎 诚 凯 元 祥 云 腾 飞 锦 程 晨 星 汇 智 立 方 同 仁 惠"
)
_MAKERS = (
    "示例玻璃仪器厂 样本计量器具公司 演示仪表厂 范例实验器材公司 样品科学仪器厂 示范塑料制品厂 样例光学仪器厂"
)
_TABLES: tuple[type[models.Model], ...] = (
    *(Customer, Instrument, Order, OrderItem, CalibrationRequest, CalibrationRequest.instruments.through),
    *(Run, Run.technicians.through, Submission, Step, StandardUse, FactUse, Certificate, LastCalibration),
    *(AuditEntry, ChainLink),
)


def _run(sql: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql)


def _pick(words: str, number: str) -> str:
    return f"('{{{','.join(words.split())}}}'::text[])[1 + ({number}) % {len(words.split())}]"


def _copy(model: type[models.Model], plan: str, where: str, /, **changed: str) -> None:
    """For each row `p` of a plan, the rows `t` that it names, with some columns changed."""
    table, columns = model._meta.db_table, [str(field.column) for field in model._meta.concrete_fields]
    dated = dict.fromkeys(("created_at", "updated_at", "at", "signed_at", "issued_at", "due_at"), "p.at")
    numbered = {"id": f"{FIRST} + row_number() OVER (ORDER BY p.id, t.id)"}
    values = numbered | dated | changed
    names, chosen = (
        ", ".join(f'"{c}"' for c in columns),
        ", ".join(values.get(c, f't."{c}"') for c in columns),
    )
    _run(
        f"INSERT INTO {table} ({names}) SELECT {chosen} FROM {plan} p JOIN {table} t ON {where} ORDER BY p.id"
    )


@contextmanager
def _in_bulk() -> Iterator[None]:
    """Indexes are quicker to build afterwards, and keys are right by construction."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica; SET LOCAL jit = off")
        cursor.execute("SET LOCAL work_mem = '512MB'; SET LOCAL maintenance_work_mem = '512MB'")
        cursor.execute(
            "SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index "
            "WHERE NOT indisunique AND indrelid::regclass::text = ANY(%s)",
            [[model._meta.db_table for model in _TABLES]],
        )
        indexes = cursor.fetchall()
        for name, _definition in indexes:
            cursor.execute(f"DROP INDEX {name}")
        yield
        for statement in (
            *(definition for _name, definition in indexes),
            *connection.ops.sequence_reset_sql(no_style(), list(apps.get_models(include_auto_created=True))),
        ):
            cursor.execute(statement)


def _plan(seed: Seed, runs: int, largest: int) -> None:
    """A box of five instruments comes three times. Every seventh box is the largest customer's."""
    orders, done = runs // _BOX + UNSTARTED, runs - 3 * WAITING
    boxes, customers = orders // _VISITS, 100 + runs // 50
    issued, waiting = (" ".join(map(str, ids.values())) for ids in (seed.issued, seed.waiting))
    _run(f"""
        CREATE TEMPORARY TABLE customers AS
        SELECT n, {FIRST} + n AS id, now() - interval '{_DAYS} days' AS at
        FROM generate_series(1, {customers}) n;

        CREATE TEMPORARY TABLE orders AS
        SELECT n, {FIRST} + n AS id, box, newer,
            CASE WHEN box % 7 = 0 THEN {largest}
                ELSE {FIRST} + 1 + floor({customers} * (box * 0.6180339887 % 1) ^ 1.5)::int END AS customer,
            now() - interval '1 day' * CASE WHEN newer < 60 THEN 1 + newer / 3.0
                ELSE 21 + (newer - 60.0) * {_DAYS - 21} / {orders - 60} END AS at
        FROM generate_series(1, {orders}) n,
            LATERAL (SELECT (n - 1) % {boxes} AS box, {orders} - n AS newer) _;

        CREATE TEMPORARY TABLE items AS
        SELECT i.n, {FIRST} + i.n AS id, o.id AS order_id, o.customer, o.at,
            o.n <= {boxes} OR i.n > {done} AS is_new,
            {FIRST} + CASE WHEN i.n <= {done} THEN o.box * {_BOX} + place ELSE i.n END AS instrument,
            CASE WHEN i.n <= {done} THEN {_pick(issued, "o.box * 3 + place")}
                ELSE {_pick(waiting, f"(i.n - 1 - {done}) / {WAITING}")} END::int AS model
        FROM orders o, generate_series(1, {_BOX}) place, LATERAL (SELECT (o.n - 1) * {_BOX} + place AS n) i;

        CREATE TEMPORARY TABLE instruments AS
        SELECT i.instrument AS id, i.customer, i.at, r.instrument_id AS model
        FROM items i JOIN calibration_run r ON r.id = i.model WHERE is_new;

        CREATE TEMPORARY TABLE runs AS
        SELECT i.*, r.submission_id AS submission, c.id AS certificate,
            extract(year FROM i.at)::int AS year,
            {FIRST} + row_number() OVER (PARTITION BY extract(year FROM i.at) ORDER BY i.n) AS sequence
        FROM items i JOIN calibration_run r ON r.id = i.model
            LEFT JOIN certificates_certificate c ON c.run_id = r.id
        WHERE i.n <= {runs};

        CREATE TEMPORARY TABLE latest AS
        SELECT i.id, i.customer, i.model, max(r.at) AS at
        FROM instruments i JOIN runs r ON r.instrument = i.id WHERE certificate IS NOT NULL GROUP BY 1, 2, 3;

        CREATE TEMPORARY TABLE subjects AS
        SELECT row_number() OVER (ORDER BY at, type, subject) AS id, * FROM (
            SELECT 'customers.customer' AS type, id AS subject, {largest} AS model, at FROM customers
            UNION ALL SELECT 'instruments.instrument', id, model, at FROM instruments
            UNION ALL SELECT 'orders.order', id, 1, at FROM orders
            UNION ALL SELECT 'orders.orderitem', id, 1, at FROM items
            UNION ALL SELECT 'calibration.run', id, model, at FROM runs
            UNION ALL SELECT 'certificates.certificate', id, certificate, at FROM runs
        ) _;
        ANALYZE customers, orders, items, instruments, runs, latest, subjects
    """)


def _copy_register(largest: int) -> None:
    brand = f"{_pick(_BRANDS, 'p.n')} || {_pick(_BRANDS, f'p.n / {len(_BRANDS.split())}')}"
    _copy(
        *(Customer, "customers", f"t.id = {largest}"),
        name=f"{_pick(_CITIES, 'p.n')} || {brand} || {_pick(_TRADES, 'p.n')} || '有限公司'",
        name_en="initcap(left(md5(p.n::text), 6)) || ' Ltd.'",
        address=f"{_pick(_CITIES, 'p.n')} || '示例路 ' || p.n || ' 号'",
        phone="'000-' || (10000000 + p.n * 7919)",
    )
    _copy(
        *(Instrument, "instruments", "t.id = p.model"),
        id="p.id",
        customer_id="p.customer",
        serial_number="chr(65 + p.id % 26) || lpad((p.id::bigint * 48271 % 9999991)::text, 7, '0')",
        asset_number="CASE WHEN p.id % 3 = 0 THEN 'ZC-' || p.id ELSE '' END",
        maker=_pick(_MAKERS, "p.id / 3"),
        interval_months=_pick("12 12 12 24 36 6", "p.id") + "::int",
    )
    is_back = f"p.newer >= {NOT_COLLECTED}"
    _copy(
        *(Order, "orders", "t.id = 1"),
        customer_id="p.customer",
        brought_by="'送检人' || p.n % 97",
        received_on="p.at::date",
        promised_on="p.at::date + 7",
        returned_on=f"CASE WHEN {is_back} THEN p.at::date + 8 END",
        returned_to=f"CASE WHEN {is_back} THEN '取件人' ELSE '' END",
    )
    _copy(OrderItem, "items", "t.id = 1", order_id="p.order_id", instrument_id="p.instrument")
    _copy(
        *(CalibrationRequest, "orders", "t.id = 1 AND p.n % 2 = 0"),
        id="p.id",
        customer_id="p.customer",
        state="'accepted'",
        order_id="p.id",
    )
    _run("""
        INSERT INTO orders_calibrationrequest_instruments (calibrationrequest_id, instrument_id)
        SELECT order_id, instrument FROM items JOIN orders_calibrationrequest r USING (order_id)
    """)


def _copy_runs() -> None:
    own = {"run_id": "p.id", "submission_id": "p.id"}
    _copy(
        *(Run, "runs", "t.id = p.model"),
        id="p.id",
        instrument_id="p.instrument",
        order_item_id="p.id",
        calibrated_on="p.at::date",
        submission_id="CASE WHEN p.submission IS NOT NULL THEN p.id END",
    )
    _copy(Run.technicians.through, "runs", "t.run_id = p.model", **own)
    _copy(Submission, "runs", "t.id = p.submission", id="p.id", **own)
    _copy(Step, "runs", "t.run_id = p.model", **own)
    _copy(StandardUse, "runs", "t.submission_id = p.submission", **own)
    # A copy keeps its model's day here, as the seed's certificates and authorisations cover no other year.
    _copy(FactUse, "runs", "t.run_id = p.model", **own)
    _copy(
        *(Certificate, "runs", "t.id = p.certificate"),
        id="p.id",
        customer_id="p.customer",
        number="'DEMO' || p.year || '-' || lpad(p.sequence::text, 5, '0')",
        number_key="'DEMO' || p.year || '-' || lpad(p.sequence::text, 5, '0')",
        year="p.year",
        sequence="p.sequence",
        verification_code="md5(p.id::text)",
        **own,
    )
    _copy(
        *(LastCalibration, "latest", "t.instrument_id = p.model"),
        instrument_id="p.id",
        customer_id="p.customer",
        calibrated_on="p.at::date",
        changed_at="p.at",
    )


def _give_keys() -> None:
    """The copies have their models' keys to sort by. SQL cannot work out their own."""
    for model in (Customer, Instrument, Certificate):
        fill_keys(model)
        # Without the rows' earlier versions, which would double the table.
        _run(f"CLUSTER {model._meta.db_table} USING {model._meta.db_table}_pkey")


def multiply(seed: Seed, runs: int) -> dict[str, int]:
    """Grow a laboratory by copying its rows. Returns the number of rows in each table that grew."""
    largest = Customer.objects.get(logins__username="customer-a").pk
    with _in_bulk():
        _plan(seed, runs, largest)
        _copy_register(largest)
        _copy_runs()
        _give_keys()
        _copy(
            AuditEntry,
            "subjects",
            "t.subject_type = p.type AND t.subject_id = p.model",
            subject_id="p.subject",
        )
        _run(
            "INSERT INTO audit_chainlink (position, entry_id, seal) "
            f"SELECT id, id, seal FROM audit_auditentry WHERE id > {FIRST}"
        )
    _run("VACUUM ANALYZE")
    _run("CHECKPOINT")
    return {model.__name__: model._base_manager.count() for model in _TABLES}
