from django.forms.renderers import TemplatesSetting


class FormRenderer(TemplatesSetting):
    form_template_name = "core/fields.html"
    field_template_name = "core/field.html"
